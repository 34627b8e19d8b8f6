/** The back end on any GPUDevice, in Node or in a browser. */
import type { Kernel } from "../../compiler/loop-ir.js";
import type { Target } from "../../compiler/target.js";
import { BackendError } from "../../ir/errors.js";
import type { Device, Launch, Recording } from "../device.js";
import { memo } from "../memo.js";
import { LARGEST_BINDING } from "./constants.js";
import { Failures } from "./failures.js";
import { type HardwareSetting, WebGpuHardware } from "./hardware.js";
import { compilePipeline, type Pipeline } from "./pipelines.js";
import { Shaders, type ShaderSetting } from "./tuning/shaders.js";
import { timeByStamps } from "./tuning/timestamps.js";
import { webGpuTargets } from "./wgsl/machines.js";
import { type Schedule, VECTOR_BYTES } from "./wgsl/shader.js";

export type DeviceSetting = HardwareSetting & ShaderSetting;

const KEPT_PIPELINES = 1024;

/** Longer lists of buffers fuse no better, and make shaders that are slow to compile. */
const MOST_BINDINGS = 16;

function targetFor({ limits }: GPUDevice, schedule: Schedule): Target {
  const bytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, LARGEST_BINDING);
  return {
    ...webGpuTargets[schedule],
    maxBindings: Math.min(limits.maxStorageBuffersPerShaderStage, MOST_BINDINGS),
    maxBufferBytes: bytes - (bytes % VECTOR_BYTES),
  };
}

export class WebGpuDevice extends WebGpuHardware<Target> implements Device<GPUBuffer, Pipeline> {
  readonly backend = "webgpu";
  readonly description: string;
  readonly shaders: Shaders;
  private readonly pipelines = memo<Pipeline>(KEPT_PIPELINES);

  constructor(gpu: GPUDevice, setting: DeviceSetting) {
    super(gpu, targetFor(gpu, setting.schedule), setting);
    this.shaders = new Shaders(gpu, setting);
    this.description = this.shaders.description;
  }

  get isLost(): boolean {
    return this.failures.loss.info !== undefined;
  }

  /** It shares all else, such as the pipelines. Were submissions shared, one bad buffer would void both. */
  forSession(): WebGpuDevice {
    const own: WebGpuDevice = Object.create(this);
    own.failures = new Failures(this.gpu, this.failures.loss);
    own.deferred = [];
    return own;
  }

  confirm(): Promise<void> {
    return this.finish("preparing a run", Promise.resolve());
  }

  /** A session's `limits` may allow more than the device does. */
  override record(launches: readonly Launch<GPUBuffer, Pipeline>[]): Recording {
    const { maxBufferBytes } = this.target;
    const tooLarge = launches.flatMap(({ bytes }) => bytes).find((x) => x > maxBufferBytes);
    if (!tooLarge) return { ...super.record(launches), time: () => this.time(launches) };
    throw new BackendError(
      `A tensor of ${tooLarge} bytes is over WebGPU's maxStorageBufferBindingSize of ` +
        `${maxBufferBytes}. Use smaller batches, or the native back end.`,
    );
  }

  private async time(launches: readonly Launch<GPUBuffer, Pipeline>[]): Promise<number[]> {
    await this.read([]);
    if (this.gpu.features.has("timestamp-query")) {
      return timeByStamps(this.gpu, launches, (submit) =>
        this.read([this.failures.watch("timing kernels", submit)]),
      );
    }
    const recordings = launches.map((launch) => super.record([launch]));
    const times: number[] = [];
    for (const recording of recordings) {
      const start = performance.now();
      recording.submit();
      await this.read([]);
      times.push(performance.now() - start);
      recording.free();
    }
    return times;
  }

  print(kernel: Kernel): string {
    return this.shaders.print(kernel).source;
  }

  /** The driver compiles each shader while the next are printed. */
  build(kernels: readonly Kernel[]): Promise<Pipeline[]> {
    const start = (kernel: Kernel): Promise<Pipeline> => {
      const shader = this.shaders.print(kernel);
      const compiled = this.pipelines(shader.source, () => compilePipeline(this.gpu, shader));
      return compiled.then((pipeline) => ({ ...pipeline, shader }));
    };
    return this.compile(() => kernels.map(start));
  }
}
