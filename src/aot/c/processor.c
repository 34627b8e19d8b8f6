/* The device of a native bundle. Kernels run at once, on the values' own buffers. */
struct Device {
  Buffer slots[PROGRAM_COUNT][MOST_SLOTS];
};

static int open_device(Model *model, int threads, const char *name) {
  model->device = calloc(1, sizeof *model->device);
  if (model->device && arcgrad_start(threads > 0 ? threads : larger(1, sysconf(_SC_NPROCESSORS_ONLN)))) return 0;
  return refuse("There is no memory left to start the kernels.");
}

static void close_device(Model *model) {
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) {
    if (tensor_specs[tensor].role == ROLE_WORKING) model->values[tensor].buffer = (Buffer){NULL, 0};
  }
  for (int program = 0; model->device && program < PROGRAM_COUNT; program++) {
    for (int slot = 0; slot < MOST_SLOTS; slot++) release(&model->device->slots[program][slot]);
  }
  free(model->device);
}

/* A working value borrows the memory of its slot. */
static int reserve_slot(const Run *run, int slot, double elements) {
  Buffer *buffer = &run->model->device->slots[run->program - program_specs][slot];
  if (reserve(buffer, elements)) return -1;
  EACH(tensor, run->program->slots[slot]) run->model->values[tensor].buffer = *buffer;
  return 0;
}

static void launch_step(const Run *run, const StepSpec *step) {
  void *buffers[step->buffers.count + 1];
  int sizes[step->sizes.count + 1];
  EACH(tensor, step->buffers) buffers[tensor_at] = run->model->values[tensor].buffer.memory;
  EACH(size, step->sizes) sizes[size_at] = (long)size_of(size, run->sizes);
  Call call = {kernel_table[step->number], &runtime, buffers, sizes};
  arcgrad_run((uintptr_t)&call, 1, NULL);
}

static int prepare_kernel(Model *model, int kernel) { return 0; }
static int upload(Model *model, int tensor, double elements) { return 0; }
static void download(Model *model, int tensor, double elements) {}
static int finish_work(Model *model) { return 0; }
