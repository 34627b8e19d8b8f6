/* Gathers commands into submissions that end well before a driver takes the GPU for hung. */
#define STAGING_BYTES (8 * MIB)
#define COPIED (VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT)

static size_t uniform_stride(const Device *device) {
  return round_up(UNIFORM_BYTES, device->properties.limits.minUniformBufferOffsetAlignment);
}

static int create_batch(Device *device, Batch *batch) {
  const char *task = "make room for commands";
  VkCommandPoolCreateInfo pool = {
      .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
      .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
      .queueFamilyIndex = device->queue_family,
  };
  if (attempt(task, vkCreateCommandPool(device->handle, &pool, NULL, &batch->pool))) return -1;
  VkCommandBufferAllocateInfo commands = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = batch->pool, .commandBufferCount = 1};
  VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkDescriptorPoolSize sizes[] = {
      {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, SUBMITTED_DISPATCHES * MOST_BINDINGS},
      {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, SUBMITTED_DISPATCHES},
  };
  VkDescriptorPoolCreateInfo descriptors = {
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
      .maxSets = SUBMITTED_DISPATCHES,
      .poolSizeCount = 2,
      .pPoolSizes = sizes,
  };
  return attempt(task, vkAllocateCommandBuffers(device->handle, &commands, &batch->commands)) ||
         attempt(task, vkCreateFence(device->handle, &fence, NULL, &batch->fence)) ||
         attempt(task, vkCreateDescriptorPool(device->handle, &descriptors, NULL, &batch->descriptors)) ||
         create_mapped_buffer(device, &batch->uniforms, SUBMITTED_DISPATCHES * uniform_stride(device), VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, DEVICE_LOCAL) ||
         create_mapped_buffer(device, &batch->staging, STAGING_BYTES, COPIED, VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
}

static void destroy_batch(Device *device, Batch *batch) {
  vkDestroyCommandPool(device->handle, batch->pool, NULL);
  vkDestroyFence(device->handle, batch->fence, NULL);
  vkDestroyDescriptorPool(device->handle, batch->descriptors, NULL);
  destroy_buffer(device, &batch->uniforms);
  destroy_buffer(device, &batch->staging);
}

/* For a call that queued work rests on. It is not made once another has failed. */
#define SUCCEEDS(device, call) (!(device)->failure && ((device)->failure = (call)) == VK_SUCCESS)

#define WORKING_STAGES (VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT)
#define WRITES (VK_ACCESS_SHADER_WRITE_BIT | VK_ACCESS_TRANSFER_WRITE_BIT)
#define READS (VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_TRANSFER_READ_BIT)

/* Puts all earlier commands, also those of earlier submissions, before what follows in `stages`. */
static void record_barrier(Batch *batch, VkPipelineStageFlags stages, VkAccessFlags access) {
  VkMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER, .srcAccessMask = WRITES, .dstAccessMask = access};
  vkCmdPipelineBarrier(batch->commands, WORKING_STAGES, stages, 0, 1, &barrier, 0, NULL, 0, NULL);
}

/* Declares what the next command uses. Commands that share no written buffer may overlap. */
static void order_use(Device *device, Batch *batch, DeviceBuffer *const *buffers, int count, uint32_t written) {
  int conflicts = 0;
  for (int k = 0; k < count; k++) {
    conflicts |= buffers[k]->written_at == device->barriers || (written >> k & 1 && buffers[k]->read_at == device->barriers);
  }
  if (conflicts) record_barrier(batch, WORKING_STAGES, READS | WRITES), device->barriers++;
  for (int k = 0; k < count; k++) *(written >> k & 1 ? &buffers[k]->written_at : &buffers[k]->read_at) = device->barriers;
}

static void await_batch(Device *device, Batch *batch) {
  if (batch->state != BATCH_SUBMITTED) return;
  if (!SUCCEEDS(device, vkWaitForFences(device->handle, 1, &batch->fence, VK_TRUE, UINT64_MAX))) return;
  for (int k = 0; k < batch->download_count; k++) {
    memcpy(batch->downloads[k].to, batch->downloads[k].from, batch->downloads[k].bytes);
  }
  batch->state = BATCH_IDLE;
}

static void submit_batch(Device *device) {
  Batch *batch = &device->batches[device->current];
  if (device->failure || batch->state != BATCH_RECORDING) return;
  if (batch->download_count > 0) record_barrier(batch, VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT);
  VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &batch->commands};
  if (!SUCCEEDS(device, vkEndCommandBuffer(batch->commands)) || !SUCCEEDS(device, vkQueueSubmit(device->queue, 1, &info, batch->fence))) return;
  batch->state = BATCH_SUBMITTED;
  device->current ^= 1;
}

static void begin_batch(Device *device, Batch *batch) {
  await_batch(device, batch);
  VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  int has_begun = SUCCEEDS(device, vkResetFences(device->handle, 1, &batch->fence)) &&
                  SUCCEEDS(device, vkResetCommandPool(device->handle, batch->pool, 0)) &&
                  SUCCEEDS(device, vkResetDescriptorPool(device->handle, batch->descriptors, 0)) &&
                  SUCCEEDS(device, vkBeginCommandBuffer(batch->commands, &info));
  if (!has_begun) return;
  batch->state = BATCH_RECORDING;
  batch->work = batch->staged_bytes = batch->dispatches = batch->download_count = 0;
  record_barrier(batch, WORKING_STAGES, READS | WRITES), device->barriers++;
}

/* A batch with room for one more command, or NULL if the device has failed. */
static Batch *batch_for(Device *device, double work, size_t staged_bytes) {
  Batch *batch = &device->batches[device->current];
  int is_full = batch->dispatches == SUBMITTED_DISPATCHES || batch->download_count == MOST_DOWNLOADS ||
                batch->work + work > SUBMITTED_FLOPS || batch->staged_bytes + staged_bytes > STAGING_BYTES;
  if (is_full) submit_batch(device);
  batch = &device->batches[device->current];
  if (batch->state != BATCH_RECORDING) begin_batch(device, batch);
  if (device->failure) return NULL;
  batch->work += work;
  return batch;
}

static int drain(Device *device) {
  submit_batch(device);
  await_batch(device, &device->batches[device->current]);
  await_batch(device, &device->batches[device->current ^ 1]);
  return check_health(device);
}

/* Copies through the staging buffers, piece by piece. The host's memory is read at once, but written by `drain`. */
static void transfer(Device *device, DeviceBuffer *buffer, void *host, size_t bytes, int is_upload) {
  for (size_t start = 0; start < bytes; start += STAGING_BYTES) {
    size_t piece = smaller(bytes - start, STAGING_BYTES);
    Batch *batch = batch_for(device, FLOPS_PER_BYTE * piece, piece);
    if (!batch) return;
    size_t offset = batch->staged_bytes;
    batch->staged_bytes += round_up(piece, VECTOR_BYTES);
    order_use(device, batch, &buffer, 1, is_upload);
    if (is_upload) {
      memcpy(batch->staging.mapped + offset, (char *)host + start, piece);
      vkCmdCopyBuffer(batch->commands, batch->staging.handle, buffer->handle, 1, &(VkBufferCopy){offset, start, piece});
    } else {
      vkCmdCopyBuffer(batch->commands, buffer->handle, batch->staging.handle, 1, &(VkBufferCopy){start, offset, piece});
      batch->downloads[batch->download_count++] = (Download){(char *)host + start, batch->staging.mapped + offset, piece};
    }
  }
}

static void clear_buffer(Device *device, DeviceBuffer *buffer) {
  Batch *batch = batch_for(device, FLOPS_PER_BYTE * buffer->capacity, 0);
  if (!batch) return;
  order_use(device, batch, &buffer, 1, 1);
  vkCmdFillBuffer(batch->commands, buffer->handle, 0, buffer->capacity, 0);
}
