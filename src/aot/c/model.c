/* Opening and closing a model. */
static void close_model(Model *model) {
  if (!model) return;
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    if (tensor_specs[tensor].role != ROLE_WORKING) release(&model->values[tensor].buffer);
  }
  for (int program = 0; program < PROGRAM_COUNT; program++) {
    for (int slot = 0; slot < MOST_SLOTS; slot++) release(&model->programs[program].slots[slot]);
  }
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

static Model *open_model(const char *weights, int threads) {
  Model *model = calloc(1, sizeof *model);
  if (!model || !arcgrad_start(threads > 0 ? threads : larger(1, sysconf(_SC_NPROCESSORS_ONLN)))) {
    free(model);
    refuse("There is no memory left to start the kernels.");
    return NULL;
  }
  for (int variable = 0; variable < VARIABLE_COUNT; variable++) {
    model->graph_lengths[variable] = model->given_lengths[variable] = -1;
  }
  if (load_constants(model) == 0 && load_weights(model, weights) == 0) return model;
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
