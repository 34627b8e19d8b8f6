import { COMPUTE_STAGE } from "./constants.js";
import type { Shader } from "./wgsl/shader.js";

export interface Pipeline {
  readonly shader: Shader;
  readonly layout: GPUBindGroupLayout;
  readonly compute: GPUComputePipeline;
}

export async function compilePipeline(gpu: GPUDevice, shader: Shader): Promise<Pipeline> {
  const storage = shader.written.map((isWritten) => (isWritten ? "storage" : "read-only-storage"));
  // An automatic layout would leave out the bindings that the shader does not use.
  const layout = gpu.createBindGroupLayout({
    entries: [...storage, "uniform" as const].map((type, binding) => ({
      binding,
      visibility: COMPUTE_STAGE,
      buffer: { type },
    })),
  });
  const compute = await gpu.createComputePipelineAsync({
    layout: gpu.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: gpu.createShaderModule({ code: shader.source }), entryPoint: "main" },
  });
  return { shader, layout, compute };
}
