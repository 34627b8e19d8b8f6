/* Vectors of LANES elements, and the few operations that differ between instruction sets. */

#define INLINE static inline __attribute__((always_inline, unused))
#define ROUTINE static __attribute__((noinline, unused))

typedef float vf __attribute__((vector_size(4 * LANES)));
/* A vector of bools is a mask: all bits set for true. */
typedef int vi __attribute__((vector_size(4 * LANES)));
typedef unsigned vu __attribute__((vector_size(4 * LANES)));
typedef vf unaligned_vf __attribute__((aligned(4), may_alias));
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
#define _mm512_max_ps(a, b) __builtin_ia32_maxps512_mask(a, b, a, -1, CURRENT_ROUNDING)
#define _mm512_min_ps(a, b) __builtin_ia32_minps512_mask(a, b, a, -1, CURRENT_ROUNDING)
#define _mm512_mask_storeu_ps(to, mask, x) __builtin_ia32_storeups512_mask(to, x, mask)
#define _mm512_maskz_loadu_ps(mask, from) __builtin_ia32_loadups512_mask(from, (vf){0}, mask)
#define _mm512_mask_i32gather_ps(rest, mask, at, from, scale) \
  __builtin_ia32_gathersiv16sf(rest, from, (vi)at, mask, scale)
#define _mm512_movepi32_mask(x) __builtin_ia32_cvtd2mask512((vi)x)
#define _mm256_fmadd_ps __builtin_ia32_vfmaddps256
#define _mm256_max_ps __builtin_ia32_maxps256
#define _mm256_min_ps __builtin_ia32_minps256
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
#define PERMUTE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PERMUTE(a, b, ...) __builtin_shuffle(a, b, (vi){__VA_ARGS__})
#endif

#define ITSELF(lane) lane
INLINE vi lane_numbers(void) { return (vi){EACH_LANE(ITSELF)}; }
/* Subtracting 0 changes no number, not even -0, and compiles faster than a function would. */
#define splat_vf(x) ((float)(x) - (vf){0})
#define splat_vi(x) ((int)(x) - (vi){0})
INLINE vi first_lanes(int count) { return lane_numbers() < count; }
INLINE vi select_vi(vi test, vi yes, vi no) { return (test & yes) | (~test & no); }
INLINE vf select_vf(vi test, vf yes, vf no) { return (vf)select_vi(test, (vi)yes, (vi)no); }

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

INLINE vf sqrt_vf(vf x) {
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

/* A load may run past the end of a tensor: every buffer has spare bytes behind it. */
INLINE vi load(const void *from) { return *(const unaligned_vi *)from; }
INLINE void store(void *to, vi x) { *(unaligned_vi *)to = x; }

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
