/* What JavaScript calls, besides memory.c. Addresses cross the border as plain numbers. */
#include <dlfcn.h>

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
