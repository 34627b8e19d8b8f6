/* The elementwise functions on vectors, each within a few units in the last place. */

#define INF __builtin_inff()
#define NOT_A_NUMBER __builtin_nanf("")
#define SIGN_BIT (-2147483647 - 1)
#define HORNER(p, x, coefficient) multiply_add(p, x, splat_f32(coefficient))

INLINE vf add_f32(vf a, vf b) { return a + b; }
INLINE vi add_i32(vi a, vi b) { return a + b; }
/* Both pass NaN on, so that a diverged run cannot hide behind a ReLU. */
#if LANES == 16
/* The instruction gives its second operand if either is NaN, so only b needs a test. */
#define IS_NUMBER(x) _mm512_cmp_ps_mask(x, x, 7)
INLINE vf max_f32(vf a, vf b) { return _mm512_mask_max_ps(b, IS_NUMBER(b), b, a); }
INLINE vf min_f32(vf a, vf b) { return _mm512_mask_min_ps(b, IS_NUMBER(b), b, a); }
#else
INLINE vf max_f32(vf a, vf b) { return select_f32((a < b) | (b != b), b, a); }
INLINE vf min_f32(vf a, vf b) { return select_f32((b < a) | (b != b), b, a); }
#endif
INLINE vi max_i32(vi a, vi b) { return select_i32(a > b, a, b); }
INLINE vi min_i32(vi a, vi b) { return select_i32(a < b, a, b); }
INLINE vf abs_f32(vf x) { return (vf)((vi)x & ~SIGN_BIT); }
INLINE vi abs_i32(vi x) { return select_i32(x < 0, -x, x); }
INLINE vf with_sign_of(vf magnitude, vf x) { return (vf)((vi)magnitude ^ ((vi)x & SIGN_BIT)); }
INLINE vf to_f32(vi x) { return __builtin_convertvector(x, vf); }

INLINE vi to_i32(vf x) {
  return __builtin_convertvector(clamp(x, -2147483648.f, 2147483520.f), vi) & (x == x);
}

/* For |x| < 2^22: adding 1.5 * 2^23 pushes the fraction out of the significand. */
INLINE vf nearest_whole(vf x) { return (x + 12582912.f) - 12582912.f; }

INLINE vf floor_f32(vf x) {
  vf whole = to_f32(__builtin_convertvector(x, vi));
  return select_f32(abs_f32(x) < 8388608.f, whole + to_f32(whole > x), x);
}

INLINE int quotient(int a, int b) { return b == 0 ? a : b == -1 ? -a : a / b; }
INLINE int remainder_of(int a, int b) { return b == 0 || b == -1 ? 0 : a % b; }

ROUTINE vi quotient_i32(vi a, vi b) {
  for (int lane = 0; lane < LANES; lane++) a[lane] = quotient(a[lane], b[lane]);
  return a;
}

INLINE vi remainder_i32(vi a, vi b) { return (a - quotient_i32(a, b) * b) & (b != 0); }

/* (e^r - 1) / r for |r| <= ln(2) / 2, by its Taylor series. */
INLINE vf exp_slope(vf r) {
  vf p = HORNER(splat_f32(1.f / 5040), r, 1.f / 720);
  p = HORNER(HORNER(HORNER(p, r, 1.f / 120), r, 1.f / 24), r, 1.f / 6);
  return HORNER(HORNER(p, r, 0.5f), r, 1);
}

/* e^x = 2^n e^r. ln 2 comes in two parts, the first so short that n times it is exact. */
INLINE vf exp_f32(vf x) {
  x = clamp(x, -104, 89);
  vf n = nearest_whole(x * 1.44269504f);
  vf r = multiply_add(n, splat_f32(-0.693359375f), x);
  r = multiply_add(n, splat_f32(2.12194440e-4f), r);
  return scale_by_power_of_two(HORNER(exp_slope(r), r, 1), n);
}

ROUTINE vf expm1_f32(vf x) {
  return select_f32(abs_f32(x) < 0.34f, x * exp_slope(x), exp_f32(x) - 1);
}

/* x = 2^e m with m between √½ and √2, and ln m = 2 artanh((m - 1) / (m + 1)). */
ROUTINE vf log_f32(vf x) {
  vi e = ((vi)x - 0x3f3504f3) >> 23;
  vf m = (vf)((vi)x - (e << 23)), s = (m - 1) / (m + 1), z = s * s;
  vf p = HORNER(HORNER(HORNER(HORNER(splat_f32(2.f / 9), z, 2.f / 7), z, 2.f / 5), z, 2.f / 3), z, 2);
  vf y = multiply_add(to_f32(e), splat_f32(0.693147181f), s * p);
  vf outside = select_f32(x == 0, splat_f32(-INF), select_f32(x < 0, splat_f32(NOT_A_NUMBER), x));
  return select_f32((x > 0) & (x < INF), y, outside);
}

/* The factor x / (u - 1) undoes the rounding of u = 1 + x (Goldberg 1991, theorem 4). */
ROUTINE vf log1p_f32(vf x) {
  vf u = x + 1;
  return select_f32((u == 1) | (u == INF), x, log_f32(u) * (x / (u - 1)));
}

ROUTINE vf logAddExp_f32(vf a, vf b) {
  vf gap = select_f32(a == b, splat_f32(0), abs_f32(a - b));
  return max_f32(a, b) + log1p_f32(exp_f32(-gap));
}

ROUTINE vf tanh_f32(vf x) {
  vf e = expm1_f32(2 * clamp(abs_f32(x), 0, 10));
  return with_sign_of(e / (e + 2), x);
}

INLINE vf sigmoid_f32(vf x) { return 1 / (1 + exp_f32(-x)); }

/* The Taylor series below 1, and Abramowitz and Stegun's 7.1.26 above. */
ROUTINE vf erf_f32(vf x) {
  vf z = x * x, t = 1 / HORNER(abs_f32(x), splat_f32(0.3275911f), 1);
  vf near = HORNER(HORNER(splat_f32(-1.f / 6894720), z, 1.f / 685440), z, -1.f / 75600);
  near = HORNER(HORNER(HORNER(near, z, 1.f / 9360), z, -1.f / 1320), z, 1.f / 216);
  near = HORNER(HORNER(HORNER(HORNER(near, z, -1.f / 42), z, 1.f / 10), z, -1.f / 3), z, 1);
  vf far = HORNER(HORNER(splat_f32(1.061405429f), t, -1.453152027f), t, 1.421413741f);
  far = HORNER(HORNER(far, t, -0.284496736f), t, 0.254829592f) * t * exp_f32(-z);
  return select_f32(z < 1, near * x * 1.128379167f, with_sign_of(1 - far, x));
}

/* sin(x + half_turns * π), with half_turns 0 or ½. π comes in three parts, as ln 2 does above. */
ROUTINE vf shifted_sine(vf x, float half_turns) {
  vf n = nearest_whole(x * 0.318309886f + half_turns), k = n - half_turns;
  vf r = multiply_add(k, splat_f32(-3.140625f), x);
  r = multiply_add(k, splat_f32(-9.67502593994140625e-4f), r);
  r = multiply_add(k, splat_f32(-1.509957990978376432e-7f), r);
  vf z = r * r, p = HORNER(HORNER(splat_f32(-1.f / 39916800), z, 1.f / 362880), z, -1.f / 5040);
  p = HORNER(HORNER(HORNER(p, z, 1.f / 120), z, -1.f / 6), z, 1);
  vf y = (vf)((vi)(p * r) ^ (vi)((vu)__builtin_convertvector(n, vi) << 31));
  vi too_far = abs_f32(x) > 4096, any = too_far;
  ACROSS_LANES(min_i32, any);
  for (int lane = 0; any[0] && lane < LANES; lane++) {
    if (too_far[lane]) y[lane] = half_turns ? __builtin_cosf(x[lane]) : __builtin_sinf(x[lane]);
  }
  return y;
}

INLINE vf sin_f32(vf x) { return shifted_sine(x, 0); }
INLINE vf cos_f32(vf x) { return shifted_sine(x, 0.5f); }

ROUTINE vf pow_f32(vf a, vf b) {
  vf y = exp_f32(b * log_f32(abs_f32(a)));
  vi whole = floor_f32(b) == b, odd = whole & (floor_f32(b * 0.5f) != b * 0.5f);
  y = select_f32(odd, with_sign_of(y, a), y);
  y = select_f32((a < 0) & (a > -INF) & ~whole, splat_f32(NOT_A_NUMBER), y);
  return select_f32((b == 0) | (a == 1), splat_f32(1), y);
}

/* Wellons's "lowbias32" mixer. */
INLINE vu mix(vu x) {
  x = (x ^ (x >> 16)) * 0x7feb352du;
  x = (x ^ (x >> 15)) * 0x846ca68bu;
  return x ^ (x >> 16);
}

INLINE vi hash_i32(vi counter, vi key0, vi key1) {
  return (vi)mix(mix((vu)(counter + key0)) ^ (vu)key1);
}

INLINE vf unitInterval_i32(vi bits) { return (to_f32((vi)((vu)bits >> 9)) + 0.5f) * 0x1p-23f; }
