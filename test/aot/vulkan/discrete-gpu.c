/*
 * Linked with --wrap, this makes a software adapter look like a discrete GPU: its own memory cannot
 * be mapped, and alignments are coarse. Variables of the environment add faults.
 */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan.h>

#define WRAP(result, name, ...) \
  result __real_##name(__VA_ARGS__); \
  result __wrap_##name(__VA_ARGS__)

#define ALIGNMENT 4096

static long setting(const char *name, long otherwise) { return getenv(name) ? atol(getenv(name)) : otherwise; }

static void adjust(VkPhysicalDeviceLimits *limits) {
  limits->minUniformBufferOffsetAlignment = 256;
  limits->maxStorageBufferRange = setting("BINDING_BYTES", 1 << 27);
  limits->maxPerStageDescriptorStorageBuffers = setting("BINDINGS", 8);
  limits->maxComputeSharedMemorySize = 16384;
  limits->maxMemoryAllocationCount = 16;
}

WRAP(void, vkGetPhysicalDeviceProperties, VkPhysicalDevice device, VkPhysicalDeviceProperties *all) {
  __real_vkGetPhysicalDeviceProperties(device, all);
  adjust(&all->limits);
}

WRAP(void, vkGetPhysicalDeviceProperties2, VkPhysicalDevice device, VkPhysicalDeviceProperties2 *all) {
  __real_vkGetPhysicalDeviceProperties2(device, all);
  adjust(&all->properties.limits);
}

enum { ON_HOST, ON_DEVICE };

WRAP(void, vkGetPhysicalDeviceMemoryProperties, VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties *all) {
  __real_vkGetPhysicalDeviceMemoryProperties(device, all);
  all->memoryTypeCount = all->memoryHeapCount = 2;
  all->memoryTypes[ON_HOST] = (VkMemoryType){VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, 0};
  all->memoryTypes[ON_DEVICE] = (VkMemoryType){VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 1};
  all->memoryHeaps[1] = (VkMemoryHeap){setting("HEAP_BYTES", 1 << 30), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT};
}

WRAP(void, vkGetBufferMemoryRequirements, VkDevice device, VkBuffer buffer, VkMemoryRequirements *needs) {
  __real_vkGetBufferMemoryRequirements(device, buffer, needs);
  needs->memoryTypeBits = 3, needs->alignment = ALIGNMENT;
}

/* The host maps memory as soon as it has it, so the latest allocation is the one in question. */
static uint32_t latest_type;
static int is_for_kernels;

WRAP(VkResult, vkCreateBuffer, VkDevice device, const VkBufferCreateInfo *info, const VkAllocationCallbacks *own, VkBuffer *buffer) {
  is_for_kernels = !!(info->usage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
  return __real_vkCreateBuffer(device, info, own, buffer);
}

WRAP(VkResult, vkAllocateMemory, VkDevice device, const VkMemoryAllocateInfo *info, const VkAllocationCallbacks *own, VkDeviceMemory *memory) {
  static int count;
  latest_type = info->memoryTypeIndex;
  assert(is_for_kernels == (latest_type == ON_DEVICE));
  if (is_for_kernels && ++count == setting("FAILED_ALLOCATION", 0)) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  VkMemoryAllocateInfo real = *info;
  real.memoryTypeIndex = 0;
  return __real_vkAllocateMemory(device, &real, own, memory);
}

WRAP(VkResult, vkBindBufferMemory, VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  assert(offset % ALIGNMENT == 0);
  return __real_vkBindBufferMemory(device, buffer, memory, offset);
}

WRAP(VkResult, vkMapMemory, VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkFlags flags, void **at) {
  assert(latest_type == ON_HOST);
  return __real_vkMapMemory(device, memory, offset, size, flags, at);
}

WRAP(void, vkCmdPipelineBarrier, VkCommandBuffer commands, VkFlags from, VkFlags to, VkFlags flags, uint32_t count, const VkMemoryBarrier *barriers,
     uint32_t buffer_count, const VkBufferMemoryBarrier *buffers, uint32_t image_count, const VkImageMemoryBarrier *images) {
  if (setting("NO_BARRIERS", 0)) return;
  __real_vkCmdPipelineBarrier(commands, from, to, flags, count, barriers, buffer_count, buffers, image_count, images);
}

static int dispatches;

WRAP(void, vkCmdDispatch, VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  dispatches++;
  __real_vkCmdDispatch(commands, x, y, z);
}

WRAP(VkResult, vkQueueSubmit, VkQueue queue, uint32_t count, const VkSubmitInfo *submissions, VkFence fence) {
  static int submitted;
  if (++submitted == setting("LOST_AT", 0)) return VK_ERROR_DEVICE_LOST;
  if (setting("COUNT_DISPATCHES", 0)) fprintf(stderr, "%d\n", dispatches);
  dispatches = 0;
  return __real_vkQueueSubmit(queue, count, submissions, fence);
}
