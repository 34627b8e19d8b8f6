/** A hardware adapter with the default limits, which counts what it is given and computes nothing. */
import { vi } from "vitest";
import { WebGpuDevice } from "../../../src/backends/webgpu/device.js";
import * as opening from "../../../src/backends/webgpu/open.js";
import { overriding } from "../../support/checked-device.js";

const limits = {
  maxBufferSize: 2 ** 28,
  maxStorageBufferBindingSize: 2 ** 27,
  maxStorageBuffersPerShaderStage: 8,
};

export function standIn() {
  /** `submissions` has the number of dispatches in each. */
  const counts = { submissions: [], largestBinding: 0, mostBindings: 0 };
  const nothing = () => {};
  const gpu = {
    limits,
    features: new Set(),
    lost: new Promise(nothing),
    pushErrorScope: nothing,
    popErrorScope: async () => null,
    createBindGroupLayout: nothing,
    createPipelineLayout: nothing,
    createShaderModule: nothing,
    createComputePipelineAsync: async () => ({}),
    createBuffer: ({ size }) => ({
      size,
      mapAsync: async () => {},
      getMappedRange: () => new ArrayBuffer(size),
      destroy: nothing,
    }),
    createBindGroup({ entries }) {
      const sizes = entries.map(({ resource }) => resource.size);
      counts.largestBinding = Math.max(counts.largestBinding, ...sizes);
      counts.mostBindings = Math.max(counts.mostBindings, entries.length - 1);
    },
    createCommandEncoder() {
      let dispatches = 0;
      const pass = { setPipeline: nothing, setBindGroup: nothing, end: nothing };
      return {
        beginComputePass: () => ({ ...pass, dispatchWorkgroups: () => dispatches++ }),
        copyBufferToBuffer: nothing,
        finish: () => dispatches,
      };
    },
    queue: {
      writeBuffer: nothing,
      submit: (lists) => counts.submissions.push(...lists),
      onSubmittedWorkDone: async () => {},
    },
  };
  const setting = { adapterName: "a stand-in", schedule: "gpu", memoryBytes: 2 ** 36 };
  return { device: new WebGpuDevice(gpu, setting), counts };
}

/** Until the mocks are restored, `auto` finds a GPU, and `open` gives its device. */
export function offerAsHardware(open) {
  vi.spyOn(opening, "hasHardwareGpu").mockResolvedValue(true);
  vi.spyOn(opening, "openHardwareGpu").mockImplementation(async () => open());
  vi.spyOn(opening, "openWebGpuDevice").mockImplementation(async () => open());
  vi.spyOn(process, "emitWarning").mockImplementation(() => {});
}

/** A device of the CPU that passes for a GPU, for tests of what surrounds the kernels. */
export const asGpu = (device, changes = {}) =>
  overriding(device, { backend: "webgpu", ...changes });
