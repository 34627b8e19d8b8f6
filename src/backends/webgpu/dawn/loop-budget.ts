import { MAP_READ, usage } from "../constants.js";

const TURNS = 70_000;

// The bound comes from memory and the body is not a sum, so the loop cannot be optimised away.
const code = `@group(0) @binding(0) var<storage, read_write> words: array<u32, 2>;
@compute @workgroup_size(1) fn main() {
  var turns = 0u;
  for (let bound = words[0]; turns < bound; turns++) { words[1] = words[1] * 3u + turns; }
  words[0] -= turns;
}`;

/** Some builds of llvmpipe end a shader's loops after 65,535 turns, with no error. */
export async function finishesLongLoops(gpu: GPUDevice): Promise<boolean> {
  const module = gpu.createShaderModule({ code });
  const pipeline = gpu.createComputePipeline({ layout: "auto", compute: { module } });
  const words = gpu.createBuffer({ size: 8, usage: usage.storage | usage.copyFrom | usage.copyTo });
  const turnsLeft = gpu.createBuffer({ size: 4, usage: usage.mapRead | usage.copyTo });
  gpu.queue.writeBuffer(words, 0, new Uint32Array([TURNS]));

  const encoder = gpu.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const entries = [{ binding: 0, resource: { buffer: words } }];
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(1);
  pass.end();
  encoder.copyBufferToBuffer(words, 0, turnsLeft, 0, 4);
  gpu.queue.submit([encoder.finish()]);

  await turnsLeft.mapAsync(MAP_READ);
  const finished = new Uint32Array(turnsLeft.getMappedRange())[0] === 0;
  words.destroy();
  turnsLeft.destroy();
  return finished;
}
