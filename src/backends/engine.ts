import type { HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { Program } from "../ir/program.js";
import type { SizeBindings } from "../ir/size.js";
import type { Explanation, KernelTiming } from "./explanation.js";

export const backendNames = ["webgpu", "native", "wasm", "reference"] as const;
/** Where a program runs. "reference" is the f64 interpreter, which is slow. */
export type BackendName = (typeof backendNames)[number];

/** Holds the values of leaves and runs programs over them. Its callers have checked all shapes. */
export interface Engine {
  readonly backend: BackendName;
  /** The processor or adapter, for people to read. */
  readonly device: string;
  write(leaf: Node, value: HostTensor): void;
  read(leaf: Node): Promise<HostTensor>;
  /** Forgets the value of a leaf. It must be written again before its next use. */
  free(leaf: Node): void;
  compile(program: Program): Promise<Executable>;
  close(): void;
}

export interface Executable {
  /** Throws if a run at these sizes cannot fit. It allocates nothing. */
  checkFits(sizes: SizeBindings): void;
  run(sizes: SizeBindings): Promise<HostTensor[]>;
  explain(sizes: SizeBindings): Explanation;
  /** Runs once, timing each kernel. */
  profile(sizes: SizeBindings): Promise<KernelTiming[]>;
  workingBytes(): number;
  /** Frees the working memory. The next run allocates it again. */
  release(): void;
}
