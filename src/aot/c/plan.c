/* Runs a program's steps. Blocks are cut as in the library, so that sums keep their order. */
static double lesser(double a, double b) { return a < b ? a : b; }
static double greater(double a, double b) { return a > b ? a : b; }

/* Buffers are sized for a full block at the very end, whose prefix is the whole axis. */
static void bind_largest_block(Run *run, const StepSpec *loop, long rows) {
  run->sizes[loop->length_variable] = rows;
  run->sizes[loop->start_variable] = greater(0, size_of(loop->over, run->sizes) - rows);
}

static long block_rows(Run *run, const StepSpec *loop) {
  bind_largest_block(run, loop, 1);
  double row = 1;
  EACH(tensor, loop->buffers) row = greater(row, elements_of(run, tensor));
  long length = size_of(loop->over, run->sizes);
  double budget = BLOCK_ELEMENTS / row;
  double preferred = loop->is_triangle ? lesser(budget, (double)length / TRIANGLE_BLOCKS) : budget;
  long most = larger(1, lesser(greater(MIN_BLOCK_ROWS, preferred), run->model->largest_buffer / (4 * row)));
  if (length <= most) return length;
  long even = ceil_div(length, ceil_div(length, most));
  return smaller(most, ceil_div(even, BLOCK_ALIGNMENT) * BLOCK_ALIGNMENT);
}

static int reserve_slots(const Run *run) {
  for (int slot = 0; slot < run->program->slot_count; slot++) {
    double elements = 0;
    EACH(tensor, run->program->slots[slot]) elements = greater(elements, elements_of(run, tensor));
    if (reserve_slot(run, slot, elements)) return -1;
  }
  return 0;
}

static ArcgradTensor view_of(const Run *run, int tensor) {
  const TensorSpec *spec = &tensor_specs[tensor];
  void *memory = run->model->values[tensor].buffer.memory;
  ArcgradTensor view = {.rank = spec->axes.count, .count = elements_of(run, tensor)};
  if (spec->type == TYPE_F32) view.floats = memory;
  else view.ints = memory;
  EACH(axis, spec->axes) view.shape[axis_at] = size_of(axis, run->sizes);
  return view;
}

/* Gives each tensor room in the host's memory. -1 stands for none. */
static int reserve_views(const Run *run, List tensors) {
  EACH(tensor, tensors) {
    if (tensor >= 0 && reserve(&run->model->values[tensor].buffer, elements_of(run, tensor))) return -1;
  }
  return 0;
}

static int fetch(const Run *run, List tensors) {
  if (reserve_views(run, tensors)) return -1;
  EACH(tensor, tensors) download(run->model, tensor, elements_of(run, tensor));
  return finish_work(run->model);
}

static int call_host(const Run *run, const StepSpec *step) {
  if (fetch(run, step->buffers) || reserve_views(run, step->sizes)) return -1;
  ArcgradTensor inputs[step->buffers.count + 1], outputs[step->sizes.count + 1];
  EACH(tensor, step->buffers) inputs[tensor_at] = view_of(run, tensor);
  EACH(tensor, step->sizes) outputs[tensor_at] = tensor < 0 ? (ArcgradTensor){0} : view_of(run, tensor);
  int status = run->model->hosts[step->number].function(run->model->hosts[step->number].context, inputs, outputs);
  if (status) return refuse("%s: the host function %s returned %d", run->program->name, host_names[step->number], status);
  EACH(tensor, step->sizes) if (tensor >= 0 && upload(run->model, tensor, elements_of(run, tensor))) return -1;
  return 0;
}

static void run_blocks(Run *run, const StepSpec *loop) {
  long length = size_of(loop->over, run->sizes), rows = run->sizes[loop->length_variable];
  for (long start = 0; start == 0 || start < length; start += larger(rows, 1)) {
    run->sizes[loop->start_variable] = start;
    run->sizes[loop->length_variable] = smaller(rows, length - start);
    for (int k = 1; k <= loop->number; k++) launch_step(run, loop + k);
  }
  bind_largest_block(run, loop, rows);
}

static int run_steps(Run *run, int first, int end) {
  for (int k = first; k < end; k++) {
    const StepSpec *step = &run->program->steps[k];
    if (step->kind == STEP_LAUNCH) launch_step(run, step);
    else if (step->kind == STEP_BLOCKS) run_blocks(run, step), k += step->number;
    else if (call_host(run, step)) return -1;
  }
  return 0;
}

/* Size arguments reach a kernel as int. */
static int check_counts(const Run *run, const StepSpec *launch) {
  EACH(size, launch->sizes) {
    double count = size_of(size, run->sizes);
    if (greater(count, -count) <= LARGEST_COUNT) continue;
    return refuse("%s: the count %.0f is too large for i32. Use less data at a time.", run->program->name, count);
  }
  return 0;
}

static int upload_leaves(const Run *run) {
  EACH(leaf, run->program->leaves) {
    Value *value = &run->model->values[leaf];
    if (!value->is_uploaded && upload(run->model, leaf, elements_of(run, leaf))) return -1;
    value->is_uploaded = 1;
  }
  return 0;
}

/* Runs the setup stage, unless nothing that it rests on has changed. */
static int set_up(Run *run, ProgramState *state) {
  const ProgramSpec *program = run->program;
  for (const StepSpec *step = program->steps; step < program->steps + program->step_count; step++) {
    if (step->kind == STEP_BLOCKS) bind_largest_block(run, step, block_rows(run, step));
    if (step->kind == STEP_LAUNCH && (check_counts(run, step) || prepare_kernel(run->model, step->number))) return -1;
    if (step->kind != STEP_HOST || run->model->hosts[step->number].function) continue;
    return refuse("%s: set the host function %s first", program->name, host_names[step->number]);
  }
  int is_current = state->set_up && memcmp(state->sizes, run->sizes, sizeof run->sizes) == 0;
  EACH(leaf, program->setup_leaves) is_current &= run->model->values[leaf].changed < state->set_up;
  if (is_current) return 0;
  state->set_up = 0;
  if (reserve_slots(run) || run_steps(run, 0, program->setup_count)) return -1;
  memcpy(state->sizes, run->sizes, sizeof run->sizes);
  state->set_up = ++run->model->clock;
  return 0;
}

static int run_program(Model *model, int number, ArcgradTensor *results) {
  const ProgramSpec *program = &program_specs[number];
  Run run = {.model = model, .program = program};
  if (check_sizes(&run) || upload_leaves(&run) || set_up(&run, &model->programs[number])) return -1;
  EACH(leaf, program->updated) model->values[leaf].changed = ++model->clock;
  if (run_steps(&run, program->setup_count, program->step_count) || fetch(&run, program->outputs)) return -1;
  EACH(output, program->outputs) {
    ArcgradTensor view = view_of(&run, output);
    for (int64_t at = 0; program->finite && view.floats && at < view.count; at++) {
      if (is_finite(view.floats[at])) continue;
      return refuse("%s: the result is not finite. Scale the features down, or lower the learning rate.", program->name);
    }
    if (results) results[output_at] = view;
  }
  return 0;
}
