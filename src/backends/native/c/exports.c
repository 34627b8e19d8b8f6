/* The functions that JavaScript calls. Addresses cross the border as plain numbers. */
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

/* Kernels read whole groups of vectors, past the end of a tensor if need be. */
#define SPARE_BYTES 1024
#define HUGE_PAGE (2 << 20)

static const Runtime runtime = {spread, multiply};
/* The worker threads of a Node process share this library, and so its pool. */
static pthread_mutex_t pool_lock = PTHREAD_MUTEX_INITIALIZER;

int arcgrad_start(int threads) {
  pthread_mutex_lock(&pool_lock);
  /* The pool's threads run this library's code until the process ends, so it must stay loaded. */
  Dl_info library;
  if (dladdr(&runtime, &library)) dlopen(library.dli_fname, RTLD_NOW | RTLD_NODELETE);
  int started = start_pool(threads);
  pthread_mutex_unlock(&pool_lock);
  return started;
}

uintptr_t arcgrad_find(const char *path, const char *name) {
  void *library = dlopen(path, RTLD_NOW);
  return library ? (uintptr_t)dlsym(library, name) : 0;
}

const char *arcgrad_load_error(void) { return dlerror(); }

typedef struct {
  void *start;
  size_t mapped_bytes;
} Allocation;

uintptr_t arcgrad_allocate(size_t bytes) {
  /* Buffers start at different places in their pages, so that their rows do not share cache sets. */
  static atomic_uint allocations;
  int is_large = bytes >= 64 * 1024;
  size_t lead = is_large ? 64 + atomic_fetch_add(&allocations, 1) % 12 * 320 : 64;
  size_t total = (lead + bytes + SPARE_BYTES + 63) / 64 * 64;
  char *start = is_large
      ? mmap(NULL, total, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
      : aligned_alloc(64, total);
  if (!start || start == MAP_FAILED) return 0;
#ifdef MADV_HUGEPAGE
  if (bytes >= HUGE_PAGE) madvise(start, total, MADV_HUGEPAGE);
#endif
#ifdef MADV_POPULATE_WRITE
  /* One call is much cheaper than a fault for each page. Larger buffers are left to all threads. */
  if (is_large && bytes < 16 * HUGE_PAGE) madvise(start, total, MADV_POPULATE_WRITE);
#endif
  ((Allocation *)(start + lead))[-1] = (Allocation){start, is_large ? total : 0};
  return (uintptr_t)(start + lead);
}

void arcgrad_free(uintptr_t buffer) {
  Allocation allocation = ((Allocation *)buffer)[-1];
  if (allocation.mapped_bytes) munmap(allocation.start, allocation.mapped_bytes);
  else free(allocation.start);
}

void arcgrad_write(uintptr_t to, const void *from, size_t bytes) { memcpy((void *)to, from, bytes); }

void arcgrad_read(void *to, uintptr_t from, size_t bytes) { memcpy(to, (void *)from, bytes); }

/* For each call, `words` holds the kernel, the counts of buffers and of sizes, and then those. */
uintptr_t arcgrad_record(const double *words, size_t word_count, int call_count) {
  Call *calls = (Call *)arcgrad_allocate(call_count * sizeof(Call) + word_count * sizeof(void *));
  if (!calls) return 0;
  void **free_space = (void **)(calls + call_count);
  for (Call *call = calls; call < calls + call_count; call++) {
    int buffers = words[1], sizes = words[2];
    void (*kernel)(const Call *) = (void (*)(const Call *))(uintptr_t)words[0];
    *call = (Call){kernel, &runtime, free_space, (int *)(free_space + buffers)};
    for (int k = 0; k < buffers; k++) call->buffers[k] = (void *)(uintptr_t)words[3 + k];
    for (int k = 0; k < sizes; k++) call->sizes[k] = (long)words[3 + buffers + k];
    words += 3 + buffers + sizes;
    free_space += buffers + sizes;
  }
  return (uintptr_t)calls;
}

void arcgrad_run(uintptr_t recording, int call_count, double *milliseconds) {
  pthread_mutex_lock(&pool_lock);
  unsigned long callers_mode = float_mode();
  set_float_mode(callers_mode | FLUSH_SUBNORMALS);
  scratch = callers_scratch;
  for (int k = 0; k < call_count; k++) {
    const Call *call = (const Call *)recording + k;
    double start = milliseconds ? now_ms() : 0;
    call->kernel(call);
    if (milliseconds) milliseconds[k] = now_ms() - start;
  }
  set_float_mode(callers_mode);
  pthread_mutex_unlock(&pool_lock);
}
