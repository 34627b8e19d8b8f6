/** The instructions that kernels use, with their codes from the WebAssembly specification. */

/** Names with consecutive codes. */
const from = (first: number, prefix: string, names: string): [string, number][] =>
  names.split(" ").map((name, k) => [prefix + name, first + k]);

const plainCodes = [
  ...from(0x03, "", "loop if else"),
  ...from(0x0b, "", "end br br_if br_table return call"),
  ...from(0x1b, "", "select"),
  ...from(0x20, "local.", "get set"),
  ...from(0x28, "", "i32.load i64.load f32.load"),
  ...from(0x36, "", "i32.store i64.store f32.store"),
  ...from(0x41, "", "i32.const i64.const f32.const"),
  ...from(0x45, "i32.", "eqz eq ne lt_s lt_u gt_s gt_u le_s"),
  ...from(0x5b, "f32.", "eq ne lt gt le"),
  ...from(0x6a, "i32.", "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u"),
  ...from(0x8b, "f32.", "abs neg ceil floor trunc nearest sqrt add sub mul div"),
  ...from(0xa8, "i32.", "trunc_f32_s"),
  ...from(0xb2, "f32.", "convert_i32_s"),
  ...from(0xbc, "", "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32"),
];

const vectorCodes = [
  ...from(0x00, "v128.", "load"),
  ...from(0x09, "v128.", "load32_splat load64_splat store const"),
  ...from(0x0d, "", "i8x16.shuffle"),
  ...from(0x11, "", "i32x4.splat i64x2.splat f32x4.splat"),
  ...from(0x1b, "i32x4.", "extract_lane replace_lane"),
  ...from(0x1f, "f32x4.", "extract_lane replace_lane"),
  ...from(0x37, "i32x4.", "eq ne lt_s lt_u gt_s gt_u le_s"),
  ...from(0x41, "f32x4.", "eq ne lt gt le"),
  ...from(0x4d, "v128.", "not and andnot or xor bitselect"),
  ...from(0x68, "f32x4.", "floor"),
  ...from(0xa1, "i32x4.", "neg"),
  ...from(0xab, "i32x4.", "shl shr_s shr_u add"),
  ...from(0xb1, "i32x4.", "sub"),
  ...from(0xb5, "i32x4.", "mul min_s min_u max_s"),
  ...from(0xe0, "f32x4.", "abs neg"),
  ...from(0xe3, "f32x4.", "sqrt add sub mul div min max pmin pmax"),
  ...from(0xf8, "", "i32x4.trunc_sat_f32x4_s i32x4.trunc_sat_f32x4_u f32x4.convert_i32x4_s"),
  ...from(0x105, "f32x4.", "relaxed_madd"),
];

const VECTOR_PREFIX = 0xfd;

/** LEB128: seven bits to a byte, the lowest first. */
export const unsigned = (n: number): number[] =>
  n < 128 ? [n] : [(n & 127) | 128, ...unsigned(n >>> 7)];

export const opcodes = new Map<string, readonly number[]>([
  ...plainCodes.map(([name, code]) => [name, [code]] as const),
  ...vectorCodes.map(([name, code]) => [name, [VECTOR_PREFIX, ...unsigned(code)]] as const),
]);

export const typeCodes: Record<string, number> = { i32: 0x7f, f32: 0x7d, v128: 0x7b };
