/** Whether the engine has the fused multiply-add of relaxed SIMD. */

declare const WebAssembly: {
  validate(bytes: Uint8Array): boolean;
};

/** A module whose one function is `x => f32x4.relaxed_madd(x, x, x)`. */
const PROBE = Uint8Array.of(
  ...[0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
  ...[1, 6, 1, 0x60, 1, 0x7b, 1, 0x7b],
  ...[3, 2, 1, 0],
  ...[10, 13, 1, 11, 0, 0x20, 0, 0x20, 0, 0x20, 0, 0xfd, 0x85, 0x02, 0x0b],
);

/** Node 20 has the instruction in its final form, but behind a flag that later versions have on. */
export function canFuse(): boolean {
  const { process } = globalThis as { process?: Partial<NodeJS.Process> };
  if (!WebAssembly.validate(PROBE) && process?.versions?.v8?.startsWith("11.3.")) {
    process.getBuiltinModule?.("node:v8").setFlagsFromString("--experimental-wasm-relaxed-simd");
  }
  return WebAssembly.validate(PROBE);
}
