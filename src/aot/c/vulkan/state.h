/* All that a model holds of Vulkan. */

/* One allocation, which small buffers share. It is freed with the last of them. */
typedef struct {
  VkDeviceMemory memory;
  VkDeviceSize size, used;
  uint32_t heap;
  int buffer_count;
} Chunk;

typedef struct {
  VkBuffer handle;
  Chunk *chunk;
  VkDeviceSize capacity;
  /* Only for a buffer that the host sees. */
  char *mapped;
  /* The count of barriers when a command last read it, and when one last wrote it. */
  long read_at, written_at;
} DeviceBuffer;

/* From a staging buffer, once the device has filled it. */
typedef struct {
  void *to;
  const void *from;
  size_t bytes;
} Download;

#define MOST_DOWNLOADS 256

/* One submission, with all that it needs for itself. */
typedef struct {
  enum { BATCH_IDLE, BATCH_RECORDING, BATCH_SUBMITTED } state;
  VkCommandPool pool;
  VkCommandBuffer commands;
  VkFence fence;
  VkDescriptorPool descriptors;
  DeviceBuffer uniforms, staging;
  int dispatches, download_count;
  /* An estimate of its time, in arithmetic operations. */
  double work;
  size_t staged_bytes;
  Download downloads[MOST_DOWNLOADS];
} Batch;

typedef struct Device {
  VkInstance instance;
  VkPhysicalDevice physical;
  VkPhysicalDeviceProperties properties;
  VkPhysicalDeviceMemoryProperties memory;
  VkDevice handle;
  uint32_t queue_family;
  VkQueue queue;

  Chunk *shared_chunk;
  uint32_t chunk_count;
  VkDeviceSize heap_bytes_used[VK_MAX_MEMORY_HEAPS];
  DeviceBuffer leaves[TENSOR_COUNT], slots[PROGRAM_COUNT][MOST_SLOTS];
  /* By tensor: one of the above. */
  DeviceBuffer *buffer_of[TENSOR_COUNT];

  /* The layouts are by the number of storage buffers. */
  VkDescriptorSetLayout set_layouts[MOST_BINDINGS + 1];
  VkPipelineLayout layouts[MOST_BINDINGS + 1];
  VkPipeline pipelines[KERNEL_COUNT];

  /* The host records one while the device runs the other. */
  Batch batches[2];
  int current;
  long barriers;
  /* Once queued work has failed, nothing on the device can be trusted, and no more is queued. */
  VkResult failure;
} Device;

static const char *cause_of(VkResult result) {
  switch (result) {
    case VK_ERROR_OUT_OF_HOST_MEMORY: return "the host is out of memory";
    case VK_ERROR_OUT_OF_DEVICE_MEMORY: return "the device is out of memory";
    case VK_ERROR_DEVICE_LOST: return "the device was lost";
    case VK_ERROR_INCOMPATIBLE_DRIVER: return "there is no driver for Vulkan 1.1, so install that of your GPU";
    default: return "the driver reports a failure";
  }
}

/* For a call whose failure harms nothing else. */
static int attempt(const char *task, VkResult result) {
  return result == VK_SUCCESS ? 0 : refuse("Vulkan cannot %s: %s (VkResult %d).", task, cause_of(result), result);
}

static int check_health(const Device *device) {
  if (!device->failure) return 0;
  return refuse("Work on %s failed: %s (VkResult %d). Close the model, and open it again from saved weights.",
                device->properties.deviceName, cause_of(device->failure), device->failure);
}

static size_t round_up(size_t bytes, size_t unit) { return ceil_div(bytes, unit) * unit; }
