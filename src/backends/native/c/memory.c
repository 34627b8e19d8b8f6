/* Buffers. Nothing here has a state that matters, so any copy of this code may free any buffer. */
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Kernels read whole groups of vectors, past the end of a tensor if need be. */
#define SPARE_BYTES 1024
#define HUGE_PAGE (2 << 20)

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
