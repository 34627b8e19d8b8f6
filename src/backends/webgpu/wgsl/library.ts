/**
 * WGSL functions with the meaning that the reference interpreter gives them. The built-in ones are
 * too loose near 0 and 1 or far from them, and a driver may assume that no value is NaN or
 * infinite, so those cases are decided on the bits.
 */
const definitions = {
  // A constant expression may not be NaN or infinite, but a call is never a constant expression.
  from_bits: `(bits: u32) -> f32 {
  return bitcast<f32>(bits);
}`,
  infinity: `() -> f32 {
  return from_bits(0x7f800000u);
}`,
  not_a_number: `() -> f32 {
  return from_bits(0x7fc00000u);
}`,
  magnitude_bits: `(x: f32) -> u32 {
  return bitcast<u32>(x) & 0x7fffffffu;
}`,
  is_nan: `(x: f32) -> bool {
  return magnitude_bits(x) > 0x7f800000u;
}`,
  is_finite: `(x: f32) -> bool {
  return magnitude_bits(x) < 0x7f800000u;
}`,
  keep_nan: `(result: f32, x: f32) -> f32 {
  return select(result, x, is_nan(x));
}`,
  times_sign: `(y: f32, x: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(y) ^ (bitcast<u32>(x) & 0x80000000u));
}`,
  max_f32: `(a: f32, b: f32) -> f32 {
  return keep_nan(keep_nan(max(a, b), a), b);
}`,
  min_f32: `(a: f32, b: f32) -> f32 {
  return keep_nan(keep_nan(min(a, b), a), b);
}`,
  to_i32: `(x: f32) -> i32 {
  return select(i32(clamp(x, -2147483648.0, 2147483520.0)), 0, is_nan(x));
}`,
  // Halving the argument keeps the built-in away from the top of its range, where drivers differ.
  exp_f32: `(x: f32) -> f32 {
  let large = x > 64.0;
  let y = exp(select(max(x, -88.0), 0.5 * min(x, 100.0), large));
  return keep_nan(select(select(y, y * y, large), 0.0, x < -87.4), x);
}`,
  expm1_f32: `(x: f32) -> f32 {
  let tail = 1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0 + x * (1.0 / 5040.0)));
  let series = x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * tail)));
  return select(exp_f32(x) - 1.0, series, abs(x) < 0.35);
}`,
  // log(1 + x) = 2 atanh(s) with s = x / (2 + x). Five terms suffice for |s| < 0.18.
  log1p_series: `(x: f32) -> f32 {
  let s = x / (2.0 + x);
  let q = s * s;
  return s * (2.0 + q * (2.0 / 3.0 + q * (2.0 / 5.0 + q * (2.0 / 7.0 + q * (2.0 / 9.0)))));
}`,
  // x = 2^exponent · mantissa, with the mantissa between √½ (0x3f3504f3) and √2.
  log_f32: `(x: f32) -> f32 {
  let exponent = (bitcast<i32>(x) - 0x3f3504f3) >> 23u;
  let mantissa = bitcast<f32>(bitcast<i32>(x) - (exponent << 23u));
  let y = f32(exponent) * 0.69314718056 + log1p_series(mantissa - 1.0);
  let signed_case = select(select(x, y, is_finite(x)), not_a_number(), bitcast<i32>(x) < 0);
  return select(signed_case, -infinity(), magnitude_bits(x) < 0x00800000u);
}`,
  log1p_f32: `(x: f32) -> f32 {
  return select(log_f32(1.0 + x), log1p_series(x), abs(x) < 0.29);
}`,
  pow_f32: `(a: f32, b: f32) -> f32 {
  let magnitude = exp_f32(b * log_f32(abs(a)));
  let whole = floor(b) == b;
  let odd = whole & (floor(0.5 * b) != 0.5 * b);
  let y = select(magnitude, times_sign(magnitude, a), odd);
  let real = select(y, not_a_number(), (a < 0.0) & is_finite(a) & !whole);
  return select(real, 1.0, (magnitude_bits(b) == 0u) | (bitcast<u32>(a) == 0x3f800000u));
}`,
  log_add_exp: `(a: f32, b: f32) -> f32 {
  let gap = select(abs(a - b), 0.0, bitcast<u32>(a) == bitcast<u32>(b));
  return max_f32(a, b) + log1p_f32(exp_f32(-gap));
}`,
  tanh_f32: `(x: f32) -> f32 {
  let e = expm1_f32(2.0 * min(abs(x), 10.0));
  return keep_nan(times_sign(select(e / (e + 2.0), 1.0, abs(x) > 9.0), x), x);
}`,
  sigmoid_f32: `(x: f32) -> f32 {
  let e = exp_f32(-abs(x));
  return select(1.0, e, x < 0.0) / (1.0 + e);
}`,
  // The Taylor series near 0, and beyond it Abramowitz and Stegun's formula 7.1.26.
  erf_f32: `(x: f32) -> f32 {
  let q = x * x;
  let tail = -1.0 / 42.0 + q * (1.0 / 216.0 + q * (-1.0 / 1320.0));
  let series = 1.1283791671 * x * (1.0 + q * (-1.0 / 3.0 + q * (0.1 + q * tail)));
  let t = 1.0 / (1.0 + 0.3275911 * min(abs(x), 10.0));
  let high = 1.421413741 + t * (-1.453152027 + t * 1.061405429);
  let complement = t * (0.254829592 + t * (-0.284496736 + t * high)) * exp_f32(-q);
  return select(times_sign(1.0 - complement, x), series, abs(x) < 0.5);
}`,
  high_product: `(a: u32, b: u32) -> u32 {
  let low = (a & 0xffffu) * (b & 0xffffu);
  let middle = (a >> 16u) * (b & 0xffffu) + (low >> 16u);
  let other = (a & 0xffffu) * (b >> 16u) + (middle & 0xffffu);
  return (a >> 16u) * (b >> 16u) + (middle >> 16u) + (other >> 16u);
}`,
  // 32 binary digits of 2/π. Position 32 is the first after the point.
  two_over_pi: `(position: u32) -> u32 {
  var words = array(
    0u, 0xa2f9836eu, 0x4e441529u, 0xfc2757d1u, 0xf534ddc0u, 0xdb629599u, 0x3c439041u, 0xfe5163abu);
  let at = position >> 5u;
  let shift = position & 31u;
  return (words[at] << shift) | ((words[at + 1u] >> 1u) >> (31u - shift));
}`,
  // sin(|x| + quarters · π/2). Payne and Hanek's reduction finds |x| · 2/π modulo 4 in
  // integers, which no compiler can make inexact: `high` and `low` are 2 whole bits and 62 more.
  shifted_sine: `(x: f32, quarters: u32) -> f32 {
  let mantissa = (bitcast<u32>(x) & 0x7fffffu) | 0x800000u;
  let position = clamp(magnitude_bits(x) >> 23u, 120u, 254u) - 120u;
  let middle = two_over_pi(position + 32u);
  let partial = mantissa * middle;
  let low = partial + high_product(mantissa, two_over_pi(position + 64u));
  let carry = u32(low < partial);
  let high = mantissa * two_over_pi(position) + high_product(mantissa, middle) + carry;
  let lead = (high << 2u) | (low >> 30u);
  let negative = lead >= 0x80000000u;
  let flip = select(0u, 0xffffffffu, negative);
  let distance = f32(lead ^ flip) + f32((low << 2u) ^ flip) * 0x1p-32f;
  let fraction = select(distance, -distance, negative);
  let small = abs(x) < 0.75;
  let r = select(fraction * (1.57079632679 * 0x1p-32f), abs(x), small);
  let quadrant = quarters + select((high + 0x20000000u) >> 30u, 0u, small);
  let q = r * r;
  let tail = 1.0 / 120.0 + q * (-1.0 / 5040.0 + q / 362880.0);
  let sine = r * (1.0 + q * (-1.0 / 6.0 + q * tail));
  let cosine = 1.0 + q * (-0.5 + q * (1.0 / 24.0 + q * (-1.0 / 720.0 + q / 40320.0)));
  let y = select(sine, cosine, (quadrant & 1u) != 0u);
  return select(not_a_number(), select(y, -y, (quadrant & 2u) != 0u), is_finite(x));
}`,
  sin_f32: `(x: f32) -> f32 {
  return times_sign(shifted_sine(x, 0u), x);
}`,
  cos_f32: `(x: f32) -> f32 {
  return shifted_sine(x, 1u);
}`,
  mix_bits: `(word: u32) -> u32 {
  let first = (word ^ (word >> 16u)) * 0x7feb352du;
  let second = (first ^ (first >> 15u)) * 0x846ca68bu;
  return second ^ (second >> 16u);
}`,
  hash_i32: `(counter: i32, key0: i32, key1: i32) -> i32 {
  return bitcast<i32>(mix_bits(mix_bits(bitcast<u32>(counter + key0)) ^ bitcast<u32>(key1)));
}`,
  unit_interval: `(bits: i32) -> f32 {
  return f32((bitcast<u32>(bits) >> 8u) | 1u) * 0x1p-24f;
}`,
};

export type LibraryFunction = keyof typeof definitions;

/** The definitions of the functions that `code` calls, directly or not. */
export function libraryFor(code: string): string[] {
  const needed: string[] = [];
  // A function calls only those above it, so one pass upwards finds them all.
  for (const [name, definition] of Object.entries(definitions).reverse()) {
    const call = new RegExp(`\\b${name}\\(`);
    const isCalled = call.test(code) || needed.some((caller) => call.test(caller));
    if (isCalled) needed.unshift(`fn ${name}${definition}`);
  }
  return needed;
}
