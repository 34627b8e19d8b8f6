/* Chooses a device, checks its limits and connects to it. */
#define MOST_DEVICES 64

static int rank_of(VkPhysicalDeviceType type) {
  switch (type) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU: return 4;
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU: return 3;
    case VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU: return 2;
    default: return 1;
  }
}

/* `wanted` is part of the name, in any case, or else # and the number. */
static int is_wanted(const char *wanted, uint32_t number, const char *name) {
  char numbered[16];
  snprintf(numbered, sizeof numbered, "#%u", number);
  return strcmp(wanted, numbered) == 0 || strcasestr(name, wanted);
}

static int choose_device(Device *device, const char *wanted) {
  VkPhysicalDevice all[MOST_DEVICES];
  uint32_t count = MOST_DEVICES;
  VkResult result = vkEnumeratePhysicalDevices(device->instance, &count, all);
  /* The loader fails in this way when no installed driver finds its hardware. */
  if (result == VK_ERROR_INITIALIZATION_FAILED || count == 0) {
    return refuse("There is no Vulkan device. Install the driver of your GPU, or compile with --target native.");
  }
  if (result != VK_INCOMPLETE && attempt("list the devices", result)) return -1;
  char names[384] = "";
  for (uint32_t k = 0; k < count; k++) {
    VkPhysicalDeviceProperties each;
    vkGetPhysicalDeviceProperties(all[k], &each);
    size_t length = strlen(names);
    snprintf(names + length, sizeof names - length, "%s#%u %.80s", k ? ", " : "", k, each.deviceName);
    if (!is_wanted(wanted, k, each.deviceName)) continue;
    if (device->physical && rank_of(each.deviceType) <= rank_of(device->properties.deviceType)) continue;
    device->physical = all[k], device->properties = each;
  }
  return device->physical ? 0 : refuse("No Vulkan device matches \"%s\". Choose from: %s.", wanted, names);
}

static int check_limits(const Device *device) {
  const char *name = device->properties.deviceName, *advice = "Choose another device, or compile with --target native.";
  if (device->properties.apiVersion < VK_API_VERSION_1_1) return refuse("%s lacks Vulkan 1.1. %s", name, advice);
#define LIMIT(member, needed) {#member, device->properties.limits.member, needed}
  const struct {
    const char *name;
    uint32_t offered, needed;
  } limits[] = {
      LIMIT(maxPerStageDescriptorStorageBuffers, MOST_BINDINGS),
      LIMIT(maxComputeWorkGroupInvocations, MOST_THREADS),
      LIMIT(maxComputeWorkGroupSize[0], MOST_THREADS),
      LIMIT(maxComputeSharedMemorySize, MOST_WORKGROUP_BYTES),
  };
  for (size_t k = 0; k < sizeof limits / sizeof *limits; k++) {
    if (limits[k].offered >= limits[k].needed) continue;
    return refuse("The kernels need %s = %u, but %s offers %u. %s", limits[k].name, limits[k].needed, name, limits[k].offered, advice);
  }
  return 0;
}

static VkDeviceSize largest_binding(const Device *device) {
  VkPhysicalDeviceMaintenance3Properties more = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
  VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &more};
  vkGetPhysicalDeviceProperties2(device->physical, &all);
  VkDeviceSize bytes = lesser(all.properties.limits.maxStorageBufferRange, more.maxMemoryAllocationSize);
  return bytes - bytes % VECTOR_BYTES;
}

static int choose_queue_family(Device *device) {
  VkQueueFamilyProperties families[16];
  uint32_t count = sizeof families / sizeof *families;
  vkGetPhysicalDeviceQueueFamilyProperties(device->physical, &count, families);
  for (device->queue_family = 0; device->queue_family < count; device->queue_family++) {
    if (families[device->queue_family].queueFlags & VK_QUEUE_COMPUTE_BIT) return 0;
  }
  return refuse("%s has no queue for compute work. Choose another device.", device->properties.deviceName);
}

static int connect_device(Device *device, const char *wanted) {
  VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = "Arcgrad", .apiVersion = VK_API_VERSION_1_1};
  VkInstanceCreateInfo instance_info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  VkInstance instance;
  if (attempt("start", vkCreateInstance(&instance_info, NULL, &instance))) return -1;
  device->instance = instance;
  if (choose_device(device, wanted) || check_limits(device) || choose_queue_family(device)) return -1;

  VkDeviceQueueCreateInfo queue = {
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
      .queueFamilyIndex = device->queue_family,
      .queueCount = 1,
      .pQueuePriorities = (float[]){1},
  };
  /* The kernels are written for WebGPU, where a load past a buffer's end is harmless. */
  VkPhysicalDeviceFeatures features = {.robustBufferAccess = VK_TRUE};
  VkDeviceCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .queueCreateInfoCount = 1,
      .pQueueCreateInfos = &queue,
      .pEnabledFeatures = &features,
  };
  VkDevice handle;
  if (attempt("open the device", vkCreateDevice(device->physical, &info, NULL, &handle))) return -1;
  device->handle = handle;
  vkGetDeviceQueue(handle, device->queue_family, 0, &device->queue);
  vkGetPhysicalDeviceMemoryProperties(device->physical, &device->memory);
  return 0;
}
