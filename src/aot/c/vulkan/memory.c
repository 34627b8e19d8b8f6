/* Buffers and the memory behind them. A driver may allow only 4,096 allocations, so small buffers share. */
#define MIB (1 << 20)
#define LARGEST_SHARING_BYTES MIB
#define SHARED_CHUNK_BYTES (16 * MIB)

#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define HOST_SEES (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)

/* Vulkan lists the plainest and fastest types first. Each buffer has one that is DEVICE_LOCAL, and one that the HOST_SEES. */
static int find_memory_type(const Device *device, uint32_t allowed, VkMemoryPropertyFlags wanted) {
  for (uint32_t type = 0; type < device->memory.memoryTypeCount; type++) {
    if (allowed >> type & 1 && (device->memory.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
  }
  return -1;
}

/* Past a heap's size some drivers page to the host without a word, so that is refused here. */
static Chunk *allocate_chunk(Device *device, int type, VkDeviceSize size) {
  if (type < 0) return refuse("%s has no memory of the kind that a buffer needs.", device->properties.deviceName), NULL;
  uint32_t heap = device->memory.memoryTypes[type].heapIndex;
  VkDeviceSize used = device->heap_bytes_used[heap], total = device->memory.memoryHeaps[heap].size;
  int fits = used + size <= total && device->chunk_count < device->properties.limits.maxMemoryAllocationCount;
  VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = size, .memoryTypeIndex = type};
  Chunk *chunk = fits ? calloc(1, sizeof *chunk) : NULL;
  if (!chunk || vkAllocateMemory(device->handle, &info, NULL, &chunk->memory) != VK_SUCCESS) {
    free(chunk);
    refuse("%s has no room for another %.1f MiB. The model holds %.1f of its %.0f MiB, in %u allocations. Use less data at a time.",
           device->properties.deviceName, (double)size / MIB, (double)used / MIB, (double)total / MIB, device->chunk_count);
    return NULL;
  }
  chunk->size = size, chunk->heap = heap;
  device->heap_bytes_used[heap] += size, device->chunk_count++;
  return chunk;
}

/* No queued work may use it. */
static void destroy_buffer(Device *device, DeviceBuffer *buffer) {
  Chunk *chunk = buffer->chunk;
  vkDestroyBuffer(device->handle, buffer->handle, NULL);
  *buffer = (DeviceBuffer){0};
  if (!chunk || --chunk->buffer_count > 0) return;
  vkFreeMemory(device->handle, chunk->memory, NULL);
  device->heap_bytes_used[chunk->heap] -= chunk->size, device->chunk_count--;
  if (device->shared_chunk == chunk) device->shared_chunk = NULL;
  free(chunk);
}

static Chunk *chunk_for(Device *device, VkMemoryRequirements needs, VkMemoryPropertyFlags kind) {
  int type = find_memory_type(device, needs.memoryTypeBits, kind);
  if (kind != DEVICE_LOCAL || needs.size > LARGEST_SHARING_BYTES) return allocate_chunk(device, type, needs.size);
  Chunk *shared = device->shared_chunk;
  if (shared && round_up(shared->used, needs.alignment) + needs.size <= shared->size) return shared;
  return device->shared_chunk = allocate_chunk(device, type, SHARED_CHUNK_BYTES);
}

static int give_memory(Device *device, DeviceBuffer *buffer, VkMemoryPropertyFlags kind) {
  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(device->handle, buffer->handle, &needs);
  Chunk *chunk = buffer->chunk = chunk_for(device, needs, kind);
  if (!chunk) return -1;
  VkDeviceSize offset = round_up(chunk->used, needs.alignment);
  chunk->used = offset + needs.size, chunk->buffer_count++;
  if (attempt("bind memory", vkBindBufferMemory(device->handle, buffer->handle, chunk->memory, offset))) return -1;
  if (kind == DEVICE_LOCAL) return 0;
  return attempt("map memory", vkMapMemory(device->handle, chunk->memory, 0, VK_WHOLE_SIZE, 0, (void **)&buffer->mapped));
}

static int create_buffer(Device *device, DeviceBuffer *buffer, VkDeviceSize bytes, VkBufferUsageFlags usage, VkMemoryPropertyFlags kind) {
  VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = bytes, .usage = usage};
  VkBuffer handle;
  if (attempt("create a buffer", vkCreateBuffer(device->handle, &info, NULL, &handle))) return -1;
  *buffer = (DeviceBuffer){.handle = handle, .capacity = bytes};
  if (give_memory(device, buffer, kind) == 0) return 0;
  destroy_buffer(device, buffer);
  return -1;
}

/* `preferred` is a property that only makes it faster. */
static int create_mapped_buffer(Device *device, DeviceBuffer *buffer, VkDeviceSize bytes, VkBufferUsageFlags usage, VkMemoryPropertyFlags preferred) {
  if (create_buffer(device, buffer, bytes, usage, HOST_SEES | preferred) == 0) return 0;
  return create_buffer(device, buffer, bytes, usage, HOST_SEES);
}
