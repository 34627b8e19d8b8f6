/* What the shared runner otherwise takes from the native kernels' runtime. */
#include <math.h>
#include <stdlib.h>
#include <vulkan/vulkan.h>

typedef uint32_t __attribute__((may_alias)) word;

static long smaller(long a, long b) { return a < b ? a : b; }
static long larger(long a, long b) { return a > b ? a : b; }
static long ceil_div(long a, long b) { return (a + b - 1) / b; }

static uintptr_t arcgrad_allocate(size_t bytes) { return (uintptr_t)malloc(larger(bytes, 1)); }
static void arcgrad_free(uintptr_t buffer) { free((void *)buffer); }

typedef struct {
  const uint32_t *words;
  size_t bytes;
  /* The number of storage buffers, and a bit for each that it writes. */
  int buffer_count;
  uint32_t written;
} KernelSpec;

/* How a kernel is dispatched at given sizes. */
typedef struct {
  double workgroups, merged_runs;
} Extent;
