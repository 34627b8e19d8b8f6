import { COMPUTE_STAGE } from "./constants.js";
import type { Shader } from "./wgsl/shader.js";

export interface Pipeline {
  readonly shader: Shader;
  readonly layout: GPUBindGroupLayout;
  readonly compute: GPUComputePipeline;
}

/** Compiles each source once. */
export class Pipelines {
  private readonly bySource = new Map<string, Promise<Omit<Pipeline, "shader">>>();

  constructor(private readonly gpu: GPUDevice) {}

  async get(shader: Shader): Promise<Pipeline> {
    let compiled = this.bySource.get(shader.source);
    if (!compiled) {
      compiled = this.compile(shader);
      this.bySource.set(shader.source, compiled);
      compiled.catch(() => this.bySource.delete(shader.source));
    }
    return { shader, ...(await compiled) };
  }

  private async compile({ source, written }: Shader): Promise<Omit<Pipeline, "shader">> {
    const { gpu } = this;
    const storage = written.map((isWritten) => (isWritten ? "storage" : "read-only-storage"));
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
      compute: { module: gpu.createShaderModule({ code: source }), entryPoint: "main" },
    });
    return { layout, compute };
  }
}
