import { WebGpuHardware } from "../hardware.js";

export const PROBE_TURNS = 70_000;

// The bound comes from memory and the body is not a sum, so the loop cannot be optimised away.
const source = `@group(0) @binding(0) var<storage, read_write> words: array<u32, 2>;
@compute @workgroup_size(1) fn main() {
  for (; words[0] > 0; words[0]--) { words[1] = words[1] * 3 + words[0]; }
}`;

/** Counts the first word of its buffer down to 0. */
export const LOOP_PROBE = { source, written: [true], workgroups: 1 };

/** Some builds of llvmpipe end a shader's loops after 65,535 turns, with no error. */
export async function finishesLongLoops(gpu: GPUDevice): Promise<boolean> {
  const hardware = new WebGpuHardware(gpu, undefined, { memoryBytes: Infinity });
  const [code] = await hardware.load([LOOP_PROBE]);
  const [buffer, turnsLeft] = [hardware.allocate(8), Int32Array.of(PROBE_TURNS)];
  hardware.write(buffer, turnsLeft);
  const recording = hardware.record([{ code, buffers: [buffer], bytes: [8], sizes: [] }]);
  recording.submit();
  await hardware.read([{ buffer, into: turnsLeft }]);
  recording.free();
  hardware.free(buffer);
  return turnsLeft[0] === 0;
}
