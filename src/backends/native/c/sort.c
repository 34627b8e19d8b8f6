/* Stable sorting of rows, and the bounds of segments in a sorted index. */
#include <string.h>

#define DIGIT_BITS 11
#define SHORT_ROW 48

/* An unsigned number with the order of the value: -0 equals 0, and NaN is last. */
static unsigned sort_key(unsigned bits, int is_float) {
  if (!is_float) return bits ^ 0x80000000u;
  unsigned magnitude = bits & 0x7fffffffu;
  if (magnitude > 0x7f800000u) return ~0u;
  return bits >> 31 ? 0x80000000u - magnitude : 0x80000000u + magnitude;
}

static void insertion_sort(const unsigned *keys, int *order, long length) {
  for (long next = 1; next < length; next++) {
    long at = next;
    for (; at > 0 && keys[order[at - 1]] > keys[next]; at--) order[at] = order[at - 1];
    order[at] = next;
  }
}

/* Least significant digit first, over the bits in which the keys differ. */
static void radix_sort(unsigned *keys, int *order, long length, unsigned differing) {
  unsigned *from_keys = keys, *to_keys = keys + length, mask = (1u << DIGIT_BITS) - 1;
  int *from = order, *to = (int *)keys + 2 * length;
  for (int shift = 0; shift < 32 && differing >> shift; shift += DIGIT_BITS) {
    int next[(1 << DIGIT_BITS) + 1] = {0};
    for (long at = 0; at < length; at++) next[(from_keys[at] >> shift & mask) + 1]++;
    for (unsigned digit = 0; digit < mask; digit++) next[digit + 1] += next[digit];
    for (long at = 0; at < length; at++) {
      int place = next[from_keys[at] >> shift & mask]++;
      to_keys[place] = from_keys[at];
      to[place] = from[at];
    }
    unsigned *spare_keys = from_keys;
    int *spare = from;
    from_keys = to_keys, from = to, to_keys = spare_keys, to = spare;
  }
  if (from != order) memcpy(order, from, length * sizeof(int));
}

static void sort_rows(const Call *call, const void *keys_are_floats, long first, long end) {
  long length = call->sizes[1];
  for (long row = first; row < end; row++) {
    const unsigned *values = (const unsigned *)call->buffers[0] + row * length;
    int *order = (int *)call->buffers[1] + row * length;
    unsigned *keys = (unsigned *)call->buffers[2] + 3 * row * length, differing = 0;
    int is_sorted = 1;
    for (long at = 0; at < length; at++) {
      keys[at] = sort_key(values[at], *(const int *)keys_are_floats);
      order[at] = at;
      differing |= keys[at] ^ keys[0];
      is_sorted &= at == 0 || keys[at - 1] <= keys[at];
    }
    if (is_sorted) continue;
    if (length <= SHORT_ROW) insertion_sort(keys, order, length);
    else radix_sort(keys, order, length, differing);
  }
}

static void sort(const Call *call, int keys_are_floats) {
  double cost = 30.0 * call->sizes[0] * call->sizes[1];
  spread(call, sort_rows, &keys_are_floats, (Work){call->sizes[0], cost, NULL, 0});
}

/* Counting needs no order, and reads the index from front to back. */
static void find_starts(const Call *call) {
  const int *index = call->buffers[0], count = call->sizes[0], segments = call->sizes[1];
  int *starts = call->buffers[2];
  memset(starts, 0, (segments + 1L) * sizeof(int));
  for (int at = 0; at < count; at++) starts[index[at] + 1]++;
  for (int segment = 0; segment < segments; segment++) starts[segment + 1] += starts[segment];
}
