/* Finds the lengths of the data axes for a run, and checks every tensor against them. */
typedef struct {
  Model *model;
  const ProgramSpec *program;
  double sizes[VARIABLE_COUNT];
  /* What showed each length first. */
  const char *witnesses[VARIABLE_COUNT];
} Run;

static double elements_of(const Run *run, int tensor) {
  double count = 1;
  EACH(axis, tensor_specs[tensor].axes) count *= size_of(axis, run->sizes);
  return count;
}

static int bind_length(Run *run, int variable, double length, const char *witness) {
  if (!run->witnesses[variable]) run->sizes[variable] = length, run->witnesses[variable] = witness;
  if (run->sizes[variable] == length) return 0;
  return refuse("%s: the axis \"%s\" has length %.0f in %s but %.0f in %s; give both one size", run->program->name,
                variable_names[variable], run->sizes[variable], run->witnesses[variable], length, witness);
}

static int bind_leaf(Run *run, int leaf) {
  const TensorSpec *spec = &tensor_specs[leaf];
  const Value *value = &run->model->values[leaf];
  if (!value->changed && spec->role == ROLE_STATE) return 0;
  if (!value->changed) return refuse("%s: set the input %s first", run->program->name, spec->name);
  for (int k = 0; k < spec->lengths.count; k += 2) {
    if (bind_length(run, spec->lengths.items[k], spec->lengths.items[k + 1], spec->name)) return -1;
  }
  EACH(axis, spec->axes) {
    if (axis < VARIABLE_COUNT && bind_length(run, axis, value->shape[axis_at], spec->name)) return -1;
  }
  return 0;
}

static int bind_lengths(Run *run) {
  const Model *model = run->model;
  const ProgramSpec *program = run->program;
  if (program->takes_graph && !model->has_graph) return refuse("%s: set a graph first", program->name);
  if (program->graph_digest >= 0 && program->graph_digest != model->graph_digest) {
    return refuse("%s: it holds tensors that were derived from another graph; compile the method with this graph as its --data", program->name);
  }
  for (int variable = 0; program->takes_graph && variable < VARIABLE_COUNT; variable++) {
    if (model->graph_lengths[variable] >= 0) bind_length(run, variable, model->graph_lengths[variable], "the graph");
  }
  EACH(variable, program->lengths) {
    if (model->given_lengths[variable] < 0) return refuse("%s: set the length of %s first", program->name, variable_names[variable]);
    bind_length(run, variable, model->given_lengths[variable], "the given lengths");
  }
  EACH(leaf, program->leaves) if (bind_leaf(run, leaf)) return -1;
  return 0;
}

/* State that has no value yet starts at 0. */
static int check_leaf(const Run *run, int leaf) {
  const TensorSpec *spec = &tensor_specs[leaf];
  const Value *value = &run->model->values[leaf];
  int64_t shape[ARCGRAD_MOST_AXES];
  EACH(axis, spec->axes) shape[axis_at] = size_of(axis, run->sizes);
  if (!value->changed) return assign(run->model, leaf, shape, NULL);
  for (int axis = 0; axis < spec->axes.count; axis++) {
    if (shape[axis] == value->shape[axis]) continue;
    return refuse("%s: axis %d of %s has length %ld, but the other data needs %ld", run->program->name, axis, spec->name,
                  (long)value->shape[axis], (long)shape[axis]);
  }
  for (int k = 0; spec->into >= 0 && count_of(leaf, shape) > 0 && k < 2; k++) {
    int position = ((const int32_t *)value->buffer.memory)[value->extremes[k]];
    double length = size_of(spec->into, run->sizes);
    if (position >= 0 && position < length) continue;
    return refuse("%s: element %ld of %s is %d, outside its axis of length %.0f; positions count from 0", run->program->name,
                  (long)value->extremes[k], spec->name, position, length);
  }
  return 0;
}

static int check_sizes(Run *run) {
  if (bind_lengths(run)) return -1;
  EACH(index, run->program->made_indices) {
    if (size_of(tensor_specs[index].into, run->sizes) > 0 || elements_of(run, index) == 0) continue;
    return refuse("%s: an index must pick from an axis that is empty in this data", run->program->name);
  }
  EACH(leaf, run->program->leaves) if (check_leaf(run, leaf)) return -1;
  return 0;
}
