/* The arithmetic that kernels need and C has no operator for. */

#define INF __builtin_inff()
#define NOT_A_NUMBER __builtin_nanf("")
#define SIGN_BIT (-2147483647 - 1)

INLINE int bits_as_int(float x) { return ((union { float from; int to; }){x}).to; }
INLINE float bits_as_float(int x) { return ((union { int from; float to; }){x}).to; }

/* Both choices are computed first, so that a random mask need not be a branch. */
INLINE int select_int(int test, int yes, int no) { return test ? yes : no; }
INLINE float select_float(int test, float yes, float no) { return test ? yes : no; }

/* With a NaN on either side these give a, as the instructions give their second operand. */
#if LANES == 16
INLINE vf at_least_vf(vf a, vf b) { return _mm512_max_ps(b, a); }
INLINE vf at_most_vf(vf a, vf b) { return _mm512_min_ps(b, a); }
#elif LANES == 8
INLINE vf at_least_vf(vf a, vf b) { return _mm256_max_ps(b, a); }
INLINE vf at_most_vf(vf a, vf b) { return _mm256_min_ps(b, a); }
#else
INLINE vf at_least_vf(vf a, vf b) { return select_vf(a < b, b, a); }
INLINE vf at_most_vf(vf a, vf b) { return select_vf(b < a, b, a); }
#endif
INLINE vi at_least_vi(vi a, vi b) { return select_vi(a < b, b, a); }
INLINE vi at_most_vi(vi a, vi b) { return select_vi(b < a, b, a); }
INLINE vf fabs_vf(vf x) { return (vf)((vi)x & ~SIGN_BIT); }

INLINE vf floor_vf(vf x) {
  vf whole = __builtin_convertvector(__builtin_convertvector(x, vi), vf);
  return select_vf(fabs_vf(x) < 8388608.f, whole + __builtin_convertvector(whole > x, vf), x);
}

ROUTINE vi divide_vi(vi a, vi b) {
  for (int lane = 0; lane < LANES; lane++) a[lane] /= b[lane];
  return a;
}
