/**
 * What WGSL has rows of its own for. A driver may reorder arithmetic, which the shared exponential
 * and sine do not survive. It may also assume that no value is NaN or infinite, so those cases are
 * decided on the bits.
 */
const definitions = {
  // A constant expression may not be NaN or infinite, but a call is never a constant expression.
  from_bits: `(bits: u32) -> f32 {
  return bitcast<f32>(bits);
}`,
  magnitude_bits: `(x: f32) -> u32 {
  return bitcast<u32>(x) & 0x7fffffffu;
}`,
  is_nan: `(x: f32) -> bool {
  return magnitude_bits(x) > 0x7f800000u;
}`,
  keep_nan: `(result: f32, x: f32) -> f32 {
  return select(result, x, is_nan(x));
}`,
  max_f32: `(a: f32, b: f32) -> f32 {
  return keep_nan(max(a, b), a);
}`,
  min_f32: `(a: f32, b: f32) -> f32 {
  return keep_nan(min(a, b), a);
}`,
  // The built-in may be off by 3 + 2|x| units in the last place, so it gets only the rest r of
  // x = n ln 2 + r. The first part of ln 2 is so short that n times it is exact, and clearing a bit
  // keeps a compiler from joining the parts. Adding n to the exponent's bits cannot round.
  exp_f32: `(x: f32) -> f32 {
  let bounded = clamp(x, -88.0, 89.0);
  let n = round(bounded * 1.44269504);
  let rest = bitcast<f32>(bitcast<i32>(bounded - n * 0.693359375) & -2);
  let bits = bitcast<i32>(exp(rest + n * 2.12194440e-4)) + (i32(n) << 23u);
  return keep_nan(bitcast<f32>(select(min(bits, 0x7f800000), 0, bits < 0x800000)), x);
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
  let is_finite = magnitude_bits(x) < 0x7f800000u;
  return select(from_bits(0x7fc00000u), select(y, -y, (quadrant & 2u) != 0u), is_finite);
}`,
  sin_f32: `(x: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(shifted_sine(x, 0u)) ^ (bitcast<u32>(x) & 0x80000000u));
}`,
  cos_f32: `(x: f32) -> f32 {
  return shifted_sine(x, 1u);
}`,
};

/** The definitions of the functions that `code` calls, directly or not. */
export function libraryFor(code: string): string[] {
  const needed: string[] = [];
  // A function calls only those above it, so one pass upwards finds them all.
  for (const [name, definition] of Object.entries(definitions).reverse()) {
    const isCalled = [code, ...needed].some((caller) => caller.includes(`${name}(`));
    if (isCalled) needed.unshift(`fn ${name}${definition}`);
  }
  return needed;
}
