/* The device of a Vulkan bundle. Tensors stay in its own memory, and the host has copies for checks and results. */

/* The contents are lost if it has to grow. A new buffer holds zeros, as one of WebGPU does. */
static int reserve_on_device(Model *model, DeviceBuffer *buffer, double elements) {
  Device *device = model->device;
  if (4 * elements > model->largest_buffer) {
    return refuse("A tensor of %.0f elements is over the limit of %.0f for one buffer on %s. %s", elements,
                  model->largest_buffer / 4, device->properties.deviceName, SIZE_ADVICE);
  }
  VkDeviceSize bytes = padded_bytes(elements);
  if (bytes <= buffer->capacity) return 0;
  /* A shared chunk does not reuse its gaps, so a buffer in one must not grow in many small steps. */
  if (bytes <= LARGEST_SHARING_BYTES) bytes = larger(bytes, smaller(2 * buffer->capacity, LARGEST_SHARING_BYTES));
  if (buffer->handle ? drain(device) : check_health(device)) return -1;
  destroy_buffer(device, buffer);
  if (create_buffer(device, buffer, bytes, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | COPIED, DEVICE_LOCAL)) return -1;
  clear_buffer(device, buffer);
  return 0;
}

static int reserve_slot(const Run *run, int slot, double elements) {
  Device *device = run->model->device;
  DeviceBuffer *buffer = &device->slots[run->program - program_specs][slot];
  EACH(tensor, run->program->slots[slot]) device->buffer_of[tensor] = buffer;
  return reserve_on_device(run->model, buffer, elements);
}

static int upload(Model *model, int tensor, double elements) {
  DeviceBuffer *buffer = model->device->buffer_of[tensor];
  if (reserve_on_device(model, buffer, elements)) return -1;
  transfer(model->device, buffer, model->values[tensor].buffer.memory, 4 * elements, 1);
  return 0;
}

static void download(Model *model, int tensor, double elements) {
  transfer(model->device, model->device->buffer_of[tensor], model->values[tensor].buffer.memory, 4 * elements, 0);
}

static int finish_work(Model *model) { return drain(model->device); }

/* Some builds of llvmpipe end a kernel's loops after 65,535 turns, with no error. */
static int check_long_loops(Model *model) {
  Device *device = model->device;
  DeviceBuffer buffer = {0};
  int32_t turns_left = PROBE_TURNS;
  if (prepare_kernel(model, PROBE_KERNEL) || reserve_on_device(model, &buffer, 2)) return -1;
  transfer(device, &buffer, &turns_left, 4, 1);
  record_dispatch(device, &(Dispatch){.kernel = PROBE_KERNEL, .buffers = {&buffer}, .bytes = {buffer.capacity}, .workgroups = 1});
  transfer(device, &buffer, &turns_left, 4, 0);
  int status = drain(device);
  destroy_buffer(device, &buffer);
  if (status || turns_left == 0) return status;
  return refuse("%s ends long loops early, which gives wrong sums. Install a newer Mesa, or choose another device.", device->properties.deviceName);
}

static int open_device(Model *model, int threads, const char *name) {
  Device *device = model->device = calloc(1, sizeof *device);
  if (!device) return refuse("There is no memory left to open a device.");
  if (!name) name = getenv("ARCGRAD_ADAPTER");
  if (connect_device(device, name ? name : "")) return -1;
  model->largest_buffer = lesser(model->largest_buffer, largest_binding(device));
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) device->buffer_of[tensor] = &device->leaves[tensor];
  for (int count = 1; count <= MOST_BINDINGS; count++) if (create_layout(device, count)) return -1;
  if (create_batch(device, &device->batches[0]) || create_batch(device, &device->batches[1])) return -1;
  return strstr(device->properties.deviceName, "llvmpipe") ? check_long_loops(model) : 0;
}

static void disconnect_device(Device *device) {
  vkDeviceWaitIdle(device->handle);
  for (int k = 0; k < 2; k++) destroy_batch(device, &device->batches[k]);
  for (int tensor = 0; tensor < TENSOR_COUNT; tensor++) destroy_buffer(device, &device->leaves[tensor]);
  for (int program = 0; program < PROGRAM_COUNT; program++) {
    for (int slot = 0; slot < MOST_SLOTS; slot++) destroy_buffer(device, &device->slots[program][slot]);
  }
  for (int kernel = 0; kernel < KERNEL_COUNT; kernel++) vkDestroyPipeline(device->handle, device->pipelines[kernel], NULL);
  for (int count = 1; count <= MOST_BINDINGS; count++) {
    vkDestroyPipelineLayout(device->handle, device->layouts[count], NULL);
    vkDestroyDescriptorSetLayout(device->handle, device->set_layouts[count], NULL);
  }
  vkDestroyDevice(device->handle, NULL);
}

static void close_device(Model *model) {
  Device *device = model->device;
  if (device && device->handle) disconnect_device(device);
  if (device && device->instance) vkDestroyInstance(device->instance, NULL);
  free(device);
}
