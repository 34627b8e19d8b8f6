/** Runs printed shaders on any GPUDevice. The library and its bundles share this. */
import type { Hardware } from "../device-memory.js";
import type { Download, Launch, Recording } from "../device.js";
import {
  type Command,
  encodeCommands,
  inSubmissions,
  paddedBytes,
  prepareCommands,
} from "./commands.js";
import { usage } from "./constants.js";
import { Failures } from "./failures.js";
import { compilePipeline, type Pipeline } from "./pipelines.js";
import { Staging } from "./staging.js";
import type { Shader } from "./wgsl/shader.js";

export interface HardwareSetting {
  readonly memoryBytes: number;
  /** Wraps each wait for the device, for a host that has a cheaper way to pass the time. */
  readonly waitFor?: <T>(work: Promise<T>) => Promise<T>;
}

export class WebGpuHardware<Limits> implements Omit<Hardware<GPUBuffer, Pipeline>, "target"> {
  readonly memoryBytes: number;
  protected failures: Failures;
  private readonly staging: Staging;
  /** Work that is held back, so that it shares a submission with the copy that reads it. */
  protected deferred: (readonly Command[])[] = [];

  constructor(
    readonly gpu: GPUDevice,
    readonly target: Limits,
    private readonly setting: HardwareSetting,
  ) {
    this.memoryBytes = setting.memoryBytes;
    this.failures = new Failures(gpu);
    this.staging = new Staging(gpu);
  }

  load(shaders: readonly Shader[]): Promise<Pipeline[]> {
    return this.compile(() => shaders.map((shader) => compilePipeline(this.gpu, shader)));
  }

  protected compile(start: () => Promise<Pipeline>[]): Promise<Pipeline[]> {
    const doing = "compiling a shader";
    return this.finish(doing, Promise.all(this.failures.watch(doing, start)));
  }

  allocate(bytes: number): GPUBuffer {
    const size = paddedBytes(bytes);
    return this.failures.watch(`allocating ${size} bytes`, () =>
      this.gpu.createBuffer({ size, usage: usage.storage | usage.copyFrom | usage.copyTo }),
    );
  }

  free(buffer: GPUBuffer): void {
    this.flush();
    buffer.destroy();
  }

  write(buffer: GPUBuffer, data: Float32Array | Int32Array): void {
    if (data.length === 0) return;
    this.flush();
    this.failures.watch("writing a buffer", () =>
      this.gpu.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength),
    );
  }

  record(launches: readonly Launch<GPUBuffer, Pipeline>[]): Recording {
    const { commands, uniforms } = this.failures.watch("binding buffers", () =>
      prepareCommands(this.gpu, launches),
    );
    return { submit: () => void this.deferred.push(commands), free: () => this.free(uniforms) };
  }

  async read(downloads: readonly Download<GPUBuffer>[]): Promise<void> {
    const doing = "reading results";
    const readBack = this.failures.watch(doing, () => this.staging.prepare(downloads));
    try {
      this.submit(readBack.encode);
      await this.finish(doing, this.failures.watch(doing, readBack.receive));
    } finally {
      readBack.release();
    }
  }

  private flush(): void {
    if (this.deferred.length > 0) this.submit();
  }

  private submit(encodeCopies?: (encoder: GPUCommandEncoder) => void): void {
    const submissions = inSubmissions(this.deferred.splice(0).flat());
    this.failures.watch("running kernels", () => {
      for (const commands of submissions) {
        const encoder = this.gpu.createCommandEncoder();
        encodeCommands(encoder, commands);
        if (commands === submissions.at(-1)) encodeCopies?.(encoder);
        this.gpu.queue.submit([encoder.finish()]);
      }
    });
  }

  protected finish<T>(doing: string, work: Promise<T>): Promise<T> {
    const checked = this.failures.check(doing, work);
    return this.setting.waitFor?.(checked) ?? checked;
  }
}
