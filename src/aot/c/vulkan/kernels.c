/* Builds kernels and dispatches them. The storage buffers are bindings 0, 1, ..., and the uniforms come next. */
static VkDescriptorType type_of_binding(int binding, int buffer_count) {
  return binding < buffer_count ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER : VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
}

static int create_layout(Device *device, int buffer_count) {
  VkDescriptorSetLayoutBinding bindings[MOST_BINDINGS + 1];
  for (int k = 0; k <= buffer_count; k++) {
    bindings[k] = (VkDescriptorSetLayoutBinding){k, type_of_binding(k, buffer_count), 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
  }
  VkDescriptorSetLayout *set = &device->set_layouts[buffer_count];
  VkDescriptorSetLayoutCreateInfo set_info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = buffer_count + 1, .pBindings = bindings};
  VkPipelineLayoutCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1, .pSetLayouts = set};
  return attempt("lay out bindings", vkCreateDescriptorSetLayout(device->handle, &set_info, NULL, set)) ||
         attempt("lay out bindings", vkCreatePipelineLayout(device->handle, &info, NULL, &device->layouts[buffer_count]));
}

static int prepare_kernel(Model *model, int kernel) {
  Device *device = model->device;
  if (device->pipelines[kernel]) return 0;
  const KernelSpec *spec = &kernel_specs[kernel];
  char task[32];
  snprintf(task, sizeof task, "build kernel %d", kernel);
  VkShaderModuleCreateInfo code = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = spec->bytes, .pCode = spec->words};
  VkComputePipelineCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
      .layout = device->layouts[spec->buffer_count],
  };
  if (attempt(task, vkCreateShaderModule(device->handle, &code, NULL, &info.stage.module))) return -1;
  VkResult result = vkCreateComputePipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &device->pipelines[kernel]);
  vkDestroyShaderModule(device->handle, info.stage.module, NULL);
  return attempt(task, result);
}

typedef struct {
  int kernel;
  DeviceBuffer *buffers[MOST_BINDINGS];
  VkDeviceSize bytes[MOST_BINDINGS];
  /* The launch's sizes, the number of this pass, and how many passes follow it. */
  int32_t uniforms[UNIFORM_BYTES / 4];
  double workgroups, work;
} Dispatch;

static int bind_buffers(Device *device, Batch *batch, const Dispatch *dispatch) {
  int count = kernel_specs[dispatch->kernel].buffer_count;
  VkDescriptorSetAllocateInfo info = {
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = batch->descriptors,
      .descriptorSetCount = 1,
      .pSetLayouts = &device->set_layouts[count],
  };
  VkDescriptorSet set;
  if (!SUCCEEDS(device, vkAllocateDescriptorSets(device->handle, &info, &set))) return -1;
  VkDescriptorBufferInfo ranges[MOST_BINDINGS + 1];
  for (int k = 0; k < count; k++) ranges[k] = (VkDescriptorBufferInfo){dispatch->buffers[k]->handle, 0, dispatch->bytes[k]};
  ranges[count] = (VkDescriptorBufferInfo){batch->uniforms.handle, batch->dispatches++ * uniform_stride(device), UNIFORM_BYTES};
  memcpy(batch->uniforms.mapped + ranges[count].offset, dispatch->uniforms, UNIFORM_BYTES);
  VkWriteDescriptorSet writes[MOST_BINDINGS + 1];
  for (int k = 0; k <= count; k++) {
    writes[k] = (VkWriteDescriptorSet){
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = k,
        .descriptorCount = 1,
        .descriptorType = type_of_binding(k, count),
        .pBufferInfo = &ranges[k],
    };
  }
  vkUpdateDescriptorSets(device->handle, count + 1, writes, 0, NULL);
  vkCmdBindDescriptorSets(batch->commands, VK_PIPELINE_BIND_POINT_COMPUTE, device->layouts[count], 0, 1, &set, 0, NULL);
  return 0;
}

/* The least maxComputeWorkGroupCount that Vulkan allows. */
#define GRID_SIDE 65535

static void record_dispatch(Device *device, const Dispatch *dispatch) {
  const KernelSpec *spec = &kernel_specs[dispatch->kernel];
  Batch *batch = batch_for(device, dispatch->work, 0);
  if (!batch || bind_buffers(device, batch, dispatch)) return;
  order_use(device, batch, dispatch->buffers, spec->buffer_count, spec->written);
  vkCmdBindPipeline(batch->commands, VK_PIPELINE_BIND_POINT_COMPUTE, device->pipelines[dispatch->kernel]);
  long height = ceil_div(dispatch->workgroups, GRID_SIDE);
  vkCmdDispatch(batch->commands, ceil_div(dispatch->workgroups, height), height, 1);
}

/* A binding cannot be empty, and a kernel may see it as an array of vectors. */
static VkDeviceSize padded_bytes(double elements) { return round_up(4 * greater(elements, 1), VECTOR_BYTES); }

static void launch_step(const Run *run, const StepSpec *step) {
  Device *device = run->model->device;
  Dispatch dispatch = {.kernel = step->number};
  EACH(size, step->sizes) dispatch.uniforms[size_at] = (long)size_of(size, run->sizes);
  EACH(tensor, step->buffers) {
    dispatch.buffers[tensor_at] = device->buffer_of[tensor];
    dispatch.bytes[tensor_at] = padded_bytes(elements_of(run, tensor));
    dispatch.work += FLOPS_PER_BYTE * dispatch.bytes[tensor_at];
  }
  dispatch.work = greater(dispatch.work, size_of(step->flops, run->sizes));
  Extent extent = extent_of(step->number, dispatch.uniforms);
  dispatch.workgroups = extent.workgroups;
  int merges = 0;
  while (1L << merges < extent.merged_runs) merges++;
  for (int pass = 0; extent.workgroups > 0 && pass <= merges; pass++) {
    dispatch.uniforms[step->sizes.count] = pass;
    dispatch.uniforms[step->sizes.count + 1] = merges - pass;
    record_dispatch(device, &dispatch);
  }
}
