/** Turns launches into dispatches whose bind groups are made once and used at every run. */
import type { Launch } from "../device.js";
import { UNIFORM_ALIGNMENT, usage } from "./constants.js";
import type { Pipeline } from "./pipelines.js";
import { type Dispatch, dispatchesOf, uniformVectors, VECTOR_BYTES } from "./wgsl/shader.js";

export interface Command {
  readonly pipeline: GPUComputePipeline;
  readonly bindGroup: GPUBindGroup;
  readonly grid: Dispatch["grid"];
}

const roundUp = (bytes: number, unit: number): number =>
  Math.max(1, Math.ceil(bytes / unit)) * unit;

/** A binding cannot be empty, and a shader may see it as an array of vec4. */
export const paddedBytes = (bytes: number): number => roundUp(bytes, VECTOR_BYTES);

/** The commands of the launches, and the one buffer that holds all their uniforms. */
export function prepareCommands(
  gpu: GPUDevice,
  launches: readonly Launch<GPUBuffer, Pipeline>[],
): { commands: Command[]; uniforms: GPUBuffer } {
  const dispatches = launches.map(({ code, sizes }) => dispatchesOf(code.shader, sizes));
  const mostSizes = launches.reduce((most, { sizes }) => Math.max(most, sizes.length), 0);
  const stride = roundUp(uniformVectors(mostSizes) * VECTOR_BYTES, UNIFORM_ALIGNMENT);
  const words = new Int32Array(paddedBytes(dispatches.flat().length * stride) / 4);
  const uniforms = gpu.createBuffer({
    size: words.byteLength,
    usage: usage.uniform | usage.copyTo,
  });

  let offset = 0;
  const commands = launches.flatMap(({ code, buffers, bytes }, k) =>
    dispatches[k].map((dispatch): Command => {
      words.set(dispatch.uniforms, offset / 4);
      const ranges = buffers.map((buffer, at) => ({ buffer, size: paddedBytes(bytes[at]) }));
      const resources = [...ranges, { buffer: uniforms, offset, size: stride }];
      offset += stride;
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      const bindGroup = gpu.createBindGroup({ layout: code.layout, entries });
      return { pipeline: code.compute, bindGroup, grid: dispatch.grid };
    }),
  );
  gpu.queue.writeBuffer(uniforms, 0, words);
  return { commands, uniforms };
}

export function encodeCommands(encoder: GPUCommandEncoder, commands: readonly Command[]): void {
  const pass = encoder.beginComputePass();
  for (const { pipeline, bindGroup, grid } of commands) {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(...grid);
  }
  pass.end();
}
