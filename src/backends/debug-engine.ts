import { DivergenceError } from "../ir/errors.js";
import { copyOf, type HostTensor } from "../ir/host-tensor.js";
import { type Node, typeText } from "../ir/node.js";
import { type Program, rootsOf } from "../ir/program.js";
import type { SizeBindings } from "../ir/size.js";
import type { BackendName, Engine, Executable } from "./engine.js";
import { interpret } from "./reference/interpret.js";
import { allFinite, explainNonFinite, placeOf } from "./reference/non-finite.js";

/**
 * Runs programs on another engine and inspects every output and update. Fused kernels keep no
 * intermediate values, so a run that goes wrong is repeated on the interpreter to find the cause.
 */
export class DebugEngine implements Engine {
  /** Each leaf as it was before the current run. */
  private readonly values = new Map<Node, HostTensor>();

  constructor(private readonly engine: Engine) {}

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
    this.values.set(leaf, copyOf(value));
    this.engine.write(leaf, value);
  }

  read(leaf: Node): Promise<HostTensor> {
    return this.engine.read(leaf);
  }

  free(leaf: Node): void {
    this.values.delete(leaf);
    this.engine.free(leaf);
  }

  /** What made a result not finite. Nothing did, if it only carries the infinities of a mask. */
  private causeOf(root: Node, result: HostTensor, sizes: SizeBindings): string | undefined {
    const setting = { sizes, leafValue: (leaf: Node) => this.values.get(leaf)! };
    const cause = explainNonFinite([root], setting, { inF32: this.backend !== "reference" });
    if (cause) return cause;
    const [{ data }] = interpret([root], setting);
    const stray = result.data.find((value, at) => !Number.isFinite(value) && value !== data[at]);
    if (stray === undefined) return undefined;
    return (
      `the ${this.backend} back end gives ${stray} in ${typeText(root)}, at ${placeOf(root)}, ` +
      "but the interpreter does not; look for values near the largest or smallest f32"
    );
  }

  async compile(program: Program): Promise<Executable> {
    const executable = await this.engine.compile(program);
    const [roots, updated] = [rootsOf(program), [...program.updates.keys()]];
    const readUpdated = async (): Promise<HostTensor[]> => {
      const next: HostTensor[] = [];
      for (const leaf of updated) next.push(await this.engine.read(leaf));
      return next;
    };
    const remember = (next: readonly HostTensor[]): void =>
      updated.forEach((leaf, k) => this.values.set(leaf, next[k]));

    const run = async (sizes: SizeBindings): Promise<HostTensor[]> => {
      const outputs = await executable.run(sizes);
      const next = await readUpdated();
      for (const [k, result] of [...outputs, ...next].entries()) {
        const cause = allFinite(result) ? undefined : this.causeOf(roots[k], result, sizes);
        if (!cause) continue;
        for (const leaf of updated) this.engine.write(leaf, this.values.get(leaf)!);
        throw new DivergenceError(`The first value that is not finite: ${cause}.`);
      }
      remember(next);
      return outputs;
    };
    return {
      run,
      profile: async (sizes) => {
        const timings = await executable.profile(sizes);
        remember(await readUpdated());
        return timings;
      },
      checkFits: (sizes) => executable.checkFits(sizes),
      explain: (sizes) => executable.explain(sizes),
      workingBytes: () => executable.workingBytes(),
      release: () => executable.release(),
    };
  }

  close(): void {
    this.values.clear();
    this.engine.close();
  }
}
