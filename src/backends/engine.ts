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
  /** The size past which a tensor must be split or is refused, if there is one. */
  readonly bufferBytes?: number;
  write(leaf: Node, value: HostTensor): void;
  read(leaf: Node): Promise<HostTensor>;
  /** Forgets the value of a leaf. It must be written again before its next use. */
  free(leaf: Node): void;
  compile(program: Program): Promise<Executable>;
  close(): void;
}

/** A run that the device has been given. Later calls see its updates. */
export interface Started<Outputs = HostTensor[]> {
  readonly outputs: Promise<Outputs>;
}

export interface Executable {
  /** Throws if a run at these sizes cannot fit. It allocates nothing. */
  checkFits(sizes: SizeBindings): void | Promise<void>;
  run(sizes: SizeBindings): Promise<HostTensor[]>;
  /** As `run`, without waiting for the device. */
  start?(sizes: SizeBindings): Promise<Started>;
  explain(sizes: SizeBindings): Explanation;
  /** Runs once, timing each kernel. */
  profile(sizes: SizeBindings): Promise<KernelTiming[]>;
  workingBytes(): number;
  /** Frees the working memory. The next run allocates it again. */
  release(): void;
}

export const startOf = async (executable: Executable, sizes: SizeBindings): Promise<Started> =>
  executable.start?.(sizes) ?? { outputs: Promise.resolve(await executable.run(sizes)) };
