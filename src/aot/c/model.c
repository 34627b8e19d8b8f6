/* Opening and closing a model. */
static void close_model(Model *model) {
  if (!model) return;
  close_device(model);
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) release(&model->values[tensor].buffer);
  free(model);
}

static int load_constants(Model *model) {
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    const TensorSpec *spec = &tensor_specs[tensor];
    int64_t shape[ARCGRAD_MOST_AXES];
    EACH(length, spec->shape) shape[length_at] = length;
    if (spec->role == ROLE_CONSTANT && assign(model, tensor, shape, spec->words.items)) return -1;
  }
  return 0;
}

static Model *open_model(const char *weights, int threads, const char *device) {
  Model *model = calloc(1, sizeof *model);
  if (!model) return refuse("There is no memory left for a model."), NULL;
  model->largest_buffer = MAX_BUFFER_BYTES;
  for (int variable = 0; variable < VARIABLE_COUNT; variable++) {
    model->graph_lengths[variable] = model->given_lengths[variable] = -1;
  }
  if (!load_constants(model) && !load_weights(model, weights) && !open_device(model, threads, device)) return model;
  close_model(model);
  return NULL;
}

__attribute__((unused)) static int set_length(Model *model, int variable, int32_t length) {
  if (length < 0) return refuse("%s: %d is not a length", variable_names[variable], length);
  model->given_lengths[variable] = length;
  return 0;
}

__attribute__((unused)) static int run_for_number(Model *model, int number, float *result) {
  ArcgradTensor output;
  if (run_program(model, number, &output)) return -1;
  if (result) *result = *output.floats;
  return 0;
}
