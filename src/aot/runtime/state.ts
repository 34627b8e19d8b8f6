/** The tensors of one loaded bundle on its device, and the programs that run over them. */
import { type Hardware, LeafBuffers } from "../../backends/device-memory.js";
import { callHostOn } from "../../backends/host-call.js";
import { PlanRunner } from "../../backends/plan-runner.js";
import { LeafStore } from "../../dsl/sessions/leaf-store.js";
import { checkMadeIndices } from "../../dsl/sessions/size-needs.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { GraphValues } from "./graph.js";
import type { Inputs } from "./inputs.js";
import { launchesIn, type ProgramEntry } from "./manifest.js";
import { callsHost, isTiedToGraph } from "./needs.js";
import { fail } from "./origin.js";
import { type BundleTensor, type HostFunctions, planFrom } from "./plans.js";

/** What each target brings. */
export interface Backend {
  readonly hardware: Hardware;
  /** The code of these kernels, in their order. */
  load(kernels: readonly number[]): Promise<unknown[]>;
  close(): void;
}

const zeros = (shape: readonly number[]): HostTensor =>
  new HostTensor(new Float32Array(shape.reduce((a, b) => a * b, 1)), shape);

export class State {
  private readonly leaves: LeafBuffers;
  private readonly store: LeafStore<BundleTensor>;
  private readonly runners = new Map<ProgramEntry, PlanRunner>();
  private readonly lengths = new Map<string, number>();
  private graph?: GraphValues;

  constructor(
    readonly tensors: readonly BundleTensor[],
    private readonly backend: Backend,
    private readonly host: HostFunctions,
  ) {
    this.leaves = new LeafBuffers(backend.hardware);
    this.store = new LeafStore<BundleTensor>(this.leaves, {
      nameOf: ({ name }) => name!,
      dataOf: () => ({}),
      initialValue: (_, shape) => zeros(shape),
    });
  }

  set({ graph, values, lengths }: Inputs): void {
    if (graph) this.graph = graph;
    for (const [name, length] of lengths) this.lengths.set(name, length);
    for (const [tensor, value] of values) {
      const own = new Map(Object.entries(tensor.lengths ?? {}));
      this.store.set(tensor, value, tensor.role === "graph" ? graph!.lengths : own);
    }
  }

  private sizesFor(program: ProgramEntry, leaves: readonly BundleTensor[]): Map<string, number> {
    const missing = [
      ...(program.takesGraph && !this.graph ? ["a graph"] : []),
      ...leaves.filter((x) => x.role === "input" && !this.store.has(x)).map(({ name }) => name),
      ...program.lengths.filter((name) => !this.lengths.has(name)),
    ];
    if (missing.length > 0) fail(program.name, `pass ${missing.join(", ")} in its argument`);
    const wanted = program.graphDigest;
    if (isTiedToGraph && wanted !== undefined && wanted !== this.graph!.digest) {
      const problem = "it holds tensors that were derived from another graph";
      fail(program.name, `${problem}; compile the method with this graph as its --data`);
    }
    const given = new Map([...this.lengths].filter(([name]) => program.lengths.includes(name)));
    const ofGraph = program.takesGraph ? this.graph!.lengths : [];
    return new Map([...ofGraph, ...this.store.sizesFor(leaves, given)]);
  }

  private all(ids: readonly number[]): BundleTensor[] {
    return ids.map((id) => this.tensors[id]);
  }

  /** Kernels are loaded at a program's first run, so inference never waits for those of training. */
  private async runnerFor(program: ProgramEntry): Promise<PlanRunner> {
    const known = this.runners.get(program);
    if (known) return known;
    const used = [...new Set(launchesIn(program).map(({ kernel }) => kernel))];
    const codes: unknown[] = [];
    (await this.backend.load(used)).forEach((code, k) => (codes[used[k]] = code));
    const { hardware: device } = this.backend;
    const shared = { device, target: device.target, leaves: this.leaves, active: new Set<never>() };
    const plan = planFrom(program, this.tensors, this.host);
    const caller = callsHost ? callHostOn : undefined;
    const runner = new PlanRunner(plan, this.all(program.updated), codes, shared, caller);
    this.runners.set(program, runner);
    return runner;
  }

  async run(program: ProgramEntry): Promise<HostTensor[]> {
    const leaves = this.all(program.leaves);
    const sizes = this.sizesFor(program, leaves);
    checkMadeIndices(this.all(program.madeIndices), sizes);
    const runner = await this.runnerFor(program);
    runner.checkFits(sizes);
    this.store.prepare(leaves, sizes);
    return runner.run(sizes);
  }

  /** Nothing for state that has not started yet. */
  async read(tensor: BundleTensor): Promise<HostTensor | undefined> {
    return this.store.has(tensor) ? this.store.read(tensor) : undefined;
  }

  close(): void {
    for (const runner of this.runners.values()) runner.release();
    this.leaves.free();
    this.backend.close();
  }
}
