import { BackendError } from "../../ir/errors.js";
import { copyOf, type HostTensor } from "../../ir/host-tensor.js";
import type { Node } from "../../ir/node.js";
import { type Program, rootsOf } from "../../ir/program.js";
import type { Engine, Executable } from "../engine.js";
import { interpret } from "./interpret.js";

function noKernels(): never {
  throw new BackendError("The reference back end has no kernels; choose native or webgpu.");
}

export class ReferenceEngine implements Engine {
  readonly backend = "reference";
  readonly device = "f64 interpreter";
  private readonly values = new Map<Node, HostTensor>();

  write(leaf: Node, value: HostTensor): void {
    this.values.set(leaf, copyOf(value));
  }

  async read(leaf: Node): Promise<HostTensor> {
    return copyOf(this.values.get(leaf)!);
  }

  free(leaf: Node): void {
    this.values.delete(leaf);
  }

  async compile(program: Program): Promise<Executable> {
    const leafValue = (leaf: Node): HostTensor => this.values.get(leaf)!;
    return {
      run: async (sizes) => {
        const results = interpret(rootsOf(program), { sizes, leafValue });
        const next = results.splice(program.outputs.length);
        [...program.updates.keys()].forEach((leaf, k) => this.write(leaf, next[k]));
        return results;
      },
      checkFits: () => {},
      workingBytes: () => 0,
      release: () => {},
      explain: noKernels,
      profile: noKernels,
    };
  }

  close(): void {
    this.values.clear();
  }
}
