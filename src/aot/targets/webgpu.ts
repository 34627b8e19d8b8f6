import { webGpuTargets } from "../../backends/webgpu/wgsl/machines.js";
import { LARGEST_BINDING } from "../../backends/webgpu/constants.js";
import { printShader } from "../../backends/webgpu/wgsl/print.js";
import type { Schedule, Shader } from "../../backends/webgpu/wgsl/shader.js";
import { lineText } from "../text.js";
import { spirvTranslator } from "./spirv.js";
import { type BundleTarget, kernelFile } from "./target.js";

const workgroupSizeOf = ({ source }: Shader): number =>
  Number(/@workgroup_size\((\d+)\)/.exec(source)![1]);

/** As WebGPU counts it, with each variable rounded up to 16 bytes. */
function workgroupBytesOf({ source }: Shader): number {
  const variables = [...source.matchAll(/^var<workgroup> \w+: (.*?)(?:, (\d+)>)?;$/gm)];
  const bytes = variables.map(([, type, count = 1]) => +count * (type.includes("vec4") ? 16 : 4));
  return bytes.reduce((sum, each) => sum + 16 * Math.ceil(each / 16), 0);
}

function deviceLimitsFor(shaders: readonly Shader[]): Record<string, number> {
  const most = (need: (shader: Shader) => number): number => Math.max(0, ...shaders.map(need));
  return {
    maxStorageBuffersPerShaderStage: most(({ written }) => written.length),
    maxComputeInvocationsPerWorkgroup: most(workgroupSizeOf),
    maxComputeWorkgroupSizeX: most(workgroupSizeOf),
    maxComputeWorkgroupStorageSize: most(workgroupBytesOf),
  };
}

function bindingsOf({ written }: Shader) {
  const storage = written.map((isWritten) => ({ type: "storage", written: isWritten }));
  const all = [...storage, { type: "uniform", written: false }];
  return all.map((each, binding) => ({ set: 0, binding, ...each }));
}

export const webGpuTarget = (
  schedule: Schedule,
  withSpirv: boolean,
  takesAdapterLimits = false,
): BundleTarget => ({
  // The runtime lowers this limit to that of its device.
  limits: {
    ...webGpuTargets[schedule],
    ...(takesAdapterLimits && { maxBufferBytes: LARGEST_BINDING }),
  },
  keyOf: (kernel) => JSON.stringify(printShader(kernel, schedule)),
  options: [
    "/** A GPUDevice of your own, which stays open. Default: a new one, on the best adapter. */",
    "readonly device?: { readonly limits: object; readonly queue: object };",
  ],
  async print({ kernels }) {
    const translate = withSpirv ? await spirvTranslator() : undefined;
    const shaders = kernels.map(({ kernel }) => printShader(kernel, schedule));
    const files = new Map<string, string | Uint8Array>();
    const entries = shaders.map((shader, id) => {
      const { source, ...launching } = shader;
      const [file, binary] = ["wgsl", "spv"].map((type) => kernelFile(id, kernels[id].title, type));
      files.set(file, `// ${lineText(kernels[id].title)}\n${source}`);
      if (!translate) return { file, ...launching };
      files.set(binary, translate(source, file));
      const layout = { workgroupSize: workgroupSizeOf(shader), bindings: bindingsOf(shader) };
      return { file, ...launching, spirv: { file: binary, entryPoint: "main", ...layout } };
    });
    const manifest = { deviceLimits: deviceLimitsFor(shaders), kernels: entries };
    return { files, loaded: entries.map(({ file }) => file), manifest };
  },
});
