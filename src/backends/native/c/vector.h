/* Vectors of LANES elements, and the few operations that differ between instruction sets. */

#define INLINE static inline __attribute__((always_inline, unused))
#define ROUTINE static __attribute__((noinline, unused))

typedef float vf __attribute__((vector_size(4 * LANES)));
/* A vector of bools is a mask: all bits set for true. */
typedef int vi __attribute__((vector_size(4 * LANES)));
typedef unsigned vu __attribute__((vector_size(4 * LANES)));
typedef vi unaligned_vi __attribute__((aligned(4), may_alias));
typedef int word __attribute__((may_alias));

#if defined(__aarch64__)
#include <arm_neon.h>
#elif defined(__x86_64__) && defined(__clang__)
#include <immintrin.h>
#elif defined(__x86_64__)
/* GCC takes longer to read <immintrin.h> than to compile a dozen kernels. */
#define CURRENT_ROUNDING 4
#define _mm512_fmadd_ps(a, b, c) __builtin_ia32_vfmaddps512_mask(a, b, c, -1, CURRENT_ROUNDING)
#define _mm512_sqrt_ps(x) __builtin_ia32_sqrtps512_mask(x, x, -1, CURRENT_ROUNDING)
#define _mm512_scalef_ps(x, n) __builtin_ia32_scalefps512_mask(x, n, x, -1, CURRENT_ROUNDING)
#define _mm512_max_ps(a, b) __builtin_ia32_maxps512_mask(a, b, a, -1, CURRENT_ROUNDING)
#define _mm512_min_ps(a, b) __builtin_ia32_minps512_mask(a, b, a, -1, CURRENT_ROUNDING)
#define _mm512_mask_max_ps(rest, mask, a, b) __builtin_ia32_maxps512_mask(a, b, rest, mask, CURRENT_ROUNDING)
#define _mm512_mask_min_ps(rest, mask, a, b) __builtin_ia32_minps512_mask(a, b, rest, mask, CURRENT_ROUNDING)
#define _mm512_cmp_ps_mask(a, b, test) __builtin_ia32_cmpps512_mask(a, b, test, -1, CURRENT_ROUNDING)
#define _mm512_mask_storeu_ps(to, mask, x) __builtin_ia32_storeups512_mask(to, x, mask)
#define _mm512_maskz_loadu_ps(mask, from) __builtin_ia32_loadups512_mask(from, (vf){0}, mask)
#define _mm512_mask_i32gather_ps(rest, mask, at, from, scale) \
  __builtin_ia32_gathersiv16sf(rest, from, (vi)at, mask, scale)
#define _mm512_movepi32_mask(x) __builtin_ia32_cvtd2mask512((vi)x)
#define _mm256_fmadd_ps __builtin_ia32_vfmaddps256
#define _mm256_sqrt_ps __builtin_ia32_sqrtps256
#define _mm256_maskstore_ps(to, mask, x) __builtin_ia32_maskstoreps256((vf *)(to), (vi)mask, x)
#define _mm_sqrt_ps __builtin_ia32_sqrtps
#endif
typedef long long vq __attribute__((vector_size(4 * LANES)));

#if LANES == 16
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), \
                     f(8), f(9), f(10), f(11), f(12), f(13), f(14), f(15)
#elif LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#endif

#if defined(__clang__)
#define SHUFFLE(a, b, source_of) __builtin_shufflevector(a, b, EACH_LANE(source_of))
#else
#define SHUFFLE(a, b, source_of) __builtin_shuffle(a, b, (vi){EACH_LANE(source_of)})
#endif

#define ITSELF(lane) lane
#define X(lane) x
INLINE vi lane_numbers(void) { return (vi){EACH_LANE(ITSELF)}; }
INLINE vf splat_f32(float x) { return (vf){EACH_LANE(X)}; }
INLINE vi splat_i32(int x) { return (vi){EACH_LANE(X)}; }
#undef X
INLINE vi first_lanes(int count) { return lane_numbers() < count; }
INLINE vi select_i32(vi test, vi yes, vi no) { return (test & yes) | (~test & no); }
INLINE vf select_f32(vi test, vf yes, vf no) { return (vf)select_i32(test, (vi)yes, (vi)no); }

/* The compiler is told not to fuse on its own, so that an expression rounds alike in every kernel. */
INLINE vf multiply_add(vf a, vf b, vf c) {
#if LANES == 16
  return _mm512_fmadd_ps(a, b, c);
#elif LANES == 8
  return _mm256_fmadd_ps(a, b, c);
#elif defined(__aarch64__)
  return vfmaq_f32(c, a, b);
#else
  return a * b + c;
#endif
}

INLINE vf sqrt_f32(vf x) {
#if LANES == 16
  return _mm512_sqrt_ps(x);
#elif LANES == 8
  return _mm256_sqrt_ps(x);
#elif defined(__aarch64__)
  return vsqrtq_f32(x);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(x);
#else
  for (int lane = 0; lane < LANES; lane++) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
#endif
}

/* NaN stays NaN. */
INLINE vf clamp(vf x, float low, float high) {
#if LANES == 16
  return _mm512_min_ps(splat_f32(high), _mm512_max_ps(splat_f32(low), x));
#else
  return select_f32(x < low, splat_f32(low), select_f32(x > high, splat_f32(high), x));
#endif
}

/* x * 2^n for whole n from -250 to 250. */
INLINE vf scale_by_power_of_two(vf x, vf n) {
#if LANES == 16
  return _mm512_scalef_ps(x, n);
#else
  vi whole = __builtin_convertvector(n, vi), half = whole >> 1;
  return x * (vf)((half + 127) << 23) * (vf)((whole - half + 127) << 23);
#endif
}

/* A load may run past the end of a tensor: every buffer has spare bytes behind it. */
INLINE vi load(const void *from) { return *(const unaligned_vi *)from; }
INLINE void store(void *to, vi x) { *(unaligned_vi *)to = x; }

INLINE void prefetch_vectors(const void *from, int count) {
  _Pragma("GCC unroll 8") for (int byte = 0; byte < 4 * LANES * count; byte += 64) {
    __builtin_prefetch((const char *)from + byte);
  }
}

/* Stores the first `count` lanes, from 1 to LANES. */
INLINE void store_first(void *to, vi x, int count) {
#if LANES == 16
  _mm512_mask_storeu_ps((float *)to, (unsigned short)((1u << count) - 1), (vf)x);
#else
  if (count == LANES) store(to, x);
#if LANES == 8
  else _mm256_maskstore_ps((float *)to, (vq)first_lanes(count), (vf)x);
#else
  else for (int lane = 0; lane < count; lane++) ((word *)to)[lane] = x[lane];
#endif
#endif
}

/* Lanes outside the mask touch no memory and give 0. */
#if LANES == 16
INLINE vi gather(const void *from, vi at, vi mask) {
  return (vi)_mm512_mask_i32gather_ps((vf){0}, _mm512_movepi32_mask((vq)mask), (vq)at, from, 4);
}
INLINE vi load_where(const void *from, int at, vi mask) {
  return (vi)_mm512_maskz_loadu_ps(_mm512_movepi32_mask((vq)mask), (const float *)from + at);
}
#else
ROUTINE vi gather(const void *from, vi at, vi mask) {
  at &= mask;
#define FETCH(lane) ((const word *)from)[at[lane]]
  return (vi){EACH_LANE(FETCH)} & mask;
}
INLINE vi load_where(const void *from, int at, vi mask) {
  return gather(from, at + lane_numbers(), mask);
}
#endif

ROUTINE void scatter(void *to, vi at, vi x, int count) {
  for (int lane = 0; lane < count; lane++) ((word *)to)[at[lane]] = x[lane];
}

/* Leaves the combination of all lanes in each lane. */
#define NEIGHBOUR(lane) ((lane) ^ 1)
#define TWO_AWAY(lane) ((lane) ^ 2)
#define FOUR_AWAY(lane) ((lane) ^ 4) % LANES
#define EIGHT_AWAY(lane) ((lane) ^ 8) % LANES
#define ACROSS_LANES(combine, x)                                \
  do {                                                          \
    if (LANES > 8) x = combine(x, SHUFFLE(x, x, EIGHT_AWAY));   \
    if (LANES > 4) x = combine(x, SHUFFLE(x, x, FOUR_AWAY));    \
    x = combine(x, SHUFFLE(x, x, TWO_AWAY));                    \
    x = combine(x, SHUFFLE(x, x, NEIGHBOUR));                   \
  } while (0)
