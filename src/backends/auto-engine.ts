import { ArcgradError, BackendError } from "../ir/errors.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { Program } from "../ir/program.js";
import type { SizeBindings } from "../ir/size.js";
import { DeviceLostError } from "./device.js";
import { type BackendName, type Engine, type Executable, startOf } from "./engine.js";
import type { SplittingEngine } from "./splitting/engine.js";
import { SplittingExecutable } from "./splitting/executable.js";

/** Without the advice to use another back end, which has been taken. */
const causeIn = ({ message }: Error): string => message.replace(/ Use smaller [^.]*\.$/, "");

/**
 * Runs on the GPU until a program does not fit it. The session then moves to the CPU with all its
 * values. That is found out before the program starts, so nothing is lost or done twice.
 */
export class AutoEngine implements Engine {
  private engine: Engine;
  private readonly leaves = new Set<Node>();

  constructor(
    private readonly gpu: SplittingEngine,
    private readonly openCpu: () => Promise<Engine>,
    private readonly onFallBack: (note: string) => void,
  ) {
    this.engine = gpu;
  }

  get backend(): BackendName {
    return this.engine.backend;
  }

  get device(): string {
    return this.engine.device;
  }

  get bufferBytes(): number | undefined {
    return this.engine.bufferBytes;
  }

  write(leaf: Node, value: HostTensor): void {
    this.leaves.add(leaf);
    this.engine.write(leaf, value);
  }

  read(leaf: Node): Promise<HostTensor> {
    return this.engine.read(leaf).catch(async (error: unknown) => {
      await this.leaveGpu(error, async () => {});
      return this.engine.read(leaf);
    });
  }

  free(leaf: Node): void {
    this.leaves.delete(leaf);
    this.engine.free(leaf);
  }

  /** Moves to the CPU if `refusal` is the GPU's own, and `attempt` succeeds there. Else it throws. */
  private async leaveGpu<T>(refusal: unknown, attempt: (cpu: Engine) => Promise<T>): Promise<T> {
    const { gpu } = this;
    const isRefusal = refusal instanceof ArcgradError && !(refusal instanceof DeviceLostError);
    if (this.engine !== gpu || !isRefusal) throw refusal;
    const cpu = await this.openCpu();
    try {
      const result = await attempt(cpu);
      gpu.releaseWorkingMemory();
      for (const leaf of this.leaves) cpu.write(leaf, await gpu.rescue(leaf));
      gpu.close();
      this.engine = cpu;
      this.onFallBack(`The back end auto left the GPU for ${cpu.backend}. ${causeIn(refusal)}`);
      return result;
    } catch (error) {
      cpu.close();
      throw error;
    }
  }

  async compile(program: Program): Promise<Executable> {
    const compileOn = (engine: Engine) => engine.compile(program);
    let executable = await compileOn(this.engine).catch((error: unknown) => {
      if (!(error instanceof BackendError)) throw error;
      return this.leaveGpu(error, compileOn);
    });

    /** The executable on which `step` succeeds. Another program may have moved the session. */
    const fitting = async (
      sizes: SizeBindings,
      step: (onGpu: SplittingExecutable) => unknown,
    ): Promise<Executable> => {
      if (!(executable instanceof SplittingExecutable)) return executable;
      if (this.engine !== this.gpu) return (executable = await compileOn(this.engine));
      try {
        await step(executable);
      } catch (error) {
        executable = await this.leaveGpu(error, async (cpu) => {
          const onCpu = await compileOn(cpu);
          await onCpu.checkFits(sizes);
          return onCpu;
        });
      }
      return executable;
    };
    const ready = (sizes: SizeBindings) => fitting(sizes, (onGpu) => onGpu.reserve(sizes));
    return {
      checkFits: async (sizes) =>
        (await fitting(sizes, (onGpu) => onGpu.checkFits(sizes))).checkFits(sizes),
      run: async (sizes) => (await ready(sizes)).run(sizes),
      start: async (sizes) => startOf(await ready(sizes), sizes),
      profile: async (sizes) => (await ready(sizes)).profile(sizes),
      explain: (sizes) => executable.explain(sizes),
      workingBytes: () => executable.workingBytes(),
      release: () => executable.release(),
    };
  }

  close(): void {
    this.leaves.clear();
    this.engine.close();
  }
}
