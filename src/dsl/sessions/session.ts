import type { BackendName, Engine, Executable } from "../../backends/engine.js";
import { type Started, startOf } from "../../backends/engine.js";
import type { Explanation, KernelTiming } from "../../backends/explanation.js";
import { ENGINE_OPTIONS, type EngineOptions, openEngine } from "../../backends/open.js";
import { ArcgradError } from "../../ir/errors.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import { is, type Node } from "../../ir/node.js";
import { fail } from "../../ir/origin.js";
import { type Program, rootsOf } from "../../ir/program.js";
import type { SizeBindings } from "../../ir/size.js";
import { topologicalOrder } from "../../ir/traverse.js";
import { requireKnown } from "../checks.js";
import { LeafStore } from "./leaf-store.js";
import { keepNote } from "./notes.js";
import { checkSeed } from "../random.js";
import { Residency, type Resident } from "./residency.js";
import { sizeChecker } from "./size-needs.js";
import { StartingValues } from "./starting-values.js";
import { flattenTree, type Modules, type Tree, type Values, variablesOf } from "../tree.js";
import { requirePairs, updateMap } from "../updates.js";
import {
  type AnyVariable,
  type Assignment,
  type Lengths,
  sizesOf,
  type Update,
  Variable,
} from "../variable.js";

/** What `openSession` and `evaluate` take. */
export interface SessionOptions extends EngineOptions {
  /** Decides the starting values of parameters. Default 0. */
  readonly seed?: number;
  /** Names the parameters and state by their paths in this tree. */
  readonly modules?: Modules;
  /** Lengths of data axes that no data shows. */
  readonly lengths?: Lengths;
  /** @internal Hears of every assignment, so that a checkpoint can repeat it. */
  readonly onAssign?: (assignment: Assignment) => void;
}

/** Tensors to compute, and variables to update in the same run. */
export interface ProgramSpec<Outputs extends Tree = Tree> {
  readonly outputs: Outputs;
  readonly updates?: readonly Update[];
}

/** The kernels of a program, ready to run in the session that compiled them. */
export interface CompiledProgram<Outputs extends Tree = Tree> {
  /** Makes the assignments, which then stay in force, and runs the program. */
  run(assignments?: readonly Assignment[]): Promise<Values<Outputs>>;
  /** @internal As `run`, but it resolves once the device has the work, which a GPU then still does. */
  start(): Promise<Started<Values<Outputs>>>;
  /** The kernels and the planned memory, at the sizes of the current data. */
  explain(): Explanation;
  /** Runs the program once, updates included, and times each kernel. */
  profile(): Promise<KernelTiming[]>;
  /** Frees the program's working memory until its next run. An idle program does so unasked. */
  release(): void;
}

/** Rough costs beside the elements, so that small leaves and programs do not pile up either. */
const [LEAF_OVERHEAD, PROGRAM_OVERHEAD] = [2 ** 12, 2 ** 18];

/** The values of variables on one back end, and the programs that share them. */
export class Session {
  /** @internal The leaves that were ever assigned, which a bundle takes as inputs. */
  readonly assigned = new WeakSet<Node>();
  private readonly store: LeafStore<Node<"leaf">>;
  private readonly residency = new Residency();
  private readonly residents = new WeakMap<Node, Resident>();
  private readonly lengths: SizeBindings;
  private readonly onAssign: SessionOptions["onAssign"];
  private queue: Promise<unknown> = Promise.resolve();
  /** Settles when the device has done the runs that were started. */
  private lastStarted: Promise<unknown> = Promise.resolve();
  private closed = false;

  /** @internal */
  constructor(
    private readonly engine: Engine,
    { seed = 0, modules = {}, lengths = {}, onAssign }: SessionOptions,
    /** @internal Why the work does not run where it was meant to, as sentences. */
    readonly notes: string[] = [],
  ) {
    const paths = [...variablesOf(modules)].map(([path, { node }]) => [node, path] as const);
    this.store = new LeafStore<Node<"leaf">>(engine, new StartingValues(seed, new Map(paths)));
    this.lengths = sizesOf(lengths);
    this.onAssign = onAssign;
  }

  /** Under "auto" it changes if a program does not fit the GPU. */
  get backend(): BackendName {
    return this.engine.backend;
  }

  /** The processor or adapter, for people to read. */
  get device(): string {
    return this.engine.device;
  }

  /** @internal The most that one buffer of the device holds. */
  get bufferBytes(): number {
    return this.engine.bufferBytes ?? Infinity;
  }

  /** @internal */
  note(text: string): void {
    keepNote(this.notes, text);
  }

  /** Runs tasks in the order of the calls, even if the caller does not await each. */
  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.queue.then(async () => {
      if (this.closed) throw new ArcgradError("The session is closed; open a new one.");
      return task();
    });
    this.queue = result.catch(() => {});
    return result;
  }

  private residentOf(leaf: Node<"leaf">): Resident {
    const resident = this.residents.get(leaf) ?? {
      bytes: () => LEAF_OVERHEAD + this.store.bytesOf(leaf),
      evict: () => this.store.takeBack(leaf).then(() => this.engine.free(leaf)),
    };
    this.residents.set(leaf, resident);
    return resident;
  }

  private assign(assignments: readonly Assignment[]): void {
    requirePairs("assignments", assignments, "x.assign(data), ...graph.assign(arrays)");
    for (const assignment of assignments) {
      this.store.set(assignment.variable.node, assignment.value, assignment.sizes);
      this.onAssign?.(assignment);
      this.assigned.add(assignment.variable.node);
    }
  }

  /** Gives variables new values. */
  set(assignments: readonly Assignment[]): Promise<void> {
    return this.inTurn(async () => this.assign(assignments));
  }

  /** The current value of a variable. */
  async read(variable: AnyVariable): Promise<HostTensor> {
    if (!(variable instanceof Variable))
      fail("read", "needs a variable; evaluate() computes an expression");
    const { node } = variable;
    return this.inTurn(async () => {
      if (!this.store.has(node)) {
        await this.residency.makeRoomFor([this.residentOf(node)]);
        const sizes = this.store.sizesFor([node], this.lengths);
        sizeChecker([node])(sizes);
        this.store.prepare([node], sizes);
      }
      return this.store.read(node);
    });
  }

  /** Compiles once for all lengths of the data axes. */
  async compile<const Outputs extends Tree>(
    spec: ProgramSpec<Outputs>,
  ): Promise<CompiledProgram<Outputs>> {
    const { tensors, rebuild } = flattenTree("compile", spec.outputs);
    const updates = updateMap(spec.updates ?? []);
    const program: Program = { outputs: tensors.map((tensor) => tensor.node), updates };
    const nodes = topologicalOrder([...rootsOf(program), ...updates.keys()]);
    const leaves = nodes.filter((node) => is(node, "leaf"));
    const checkSizes = sizeChecker(nodes);
    const executable: Executable = await this.inTurn(() => this.engine.compile(program));
    const residents = leaves.map((leaf) => this.residentOf(leaf));
    residents.push({
      bytes: () => PROGRAM_OVERHEAD + executable.workingBytes(),
      evict: () => executable.release(),
    });

    const currentSizes = (): SizeBindings => {
      const sizes = this.store.sizesFor(leaves, this.lengths);
      checkSizes(sizes);
      return sizes;
    };
    const prepare = async (assignments: readonly Assignment[] = []): Promise<SizeBindings> => {
      await this.residency.makeRoomFor(residents);
      this.assign(assignments);
      const sizes = currentSizes();
      await executable.checkFits(sizes);
      this.store.prepare(leaves, sizes);
      return sizes;
    };
    const valuesOf = (outputs: HostTensor[]) => rebuild<unknown>(outputs) as Values<Outputs>;
    return {
      run: (assignments = []) =>
        this.inTurn(async () => valuesOf(await executable.run(await prepare(assignments)))),
      start: () =>
        this.inTurn(async () => {
          const outputs = (await startOf(executable, await prepare())).outputs.then(valuesOf);
          this.lastStarted = outputs.catch(() => {});
          return { outputs };
        }),
      explain: () => executable.explain(currentSizes()),
      profile: () => this.inTurn(async () => executable.profile(await prepare())),
      release: () => void this.inTurn(async () => executable.release()).catch(() => {}),
    };
  }

  /** Computes tensors once. */
  async evaluate<const Outputs extends Tree>(
    outputs: Outputs,
    assignments?: readonly Assignment[],
  ): Promise<Values<Outputs>> {
    const program = await this.compile({ outputs });
    try {
      return await program.run(assignments);
    } finally {
      program.release();
    }
  }

  /** Frees all memory on the device, after the runs that were already asked for. */
  close(): Promise<void> {
    const closing = this.queue.then(async () => {
      await this.lastStarted;
      if (!this.closed) this.engine.close();
      this.residency.clear();
      this.closed = true;
    });
    this.queue = closing;
    return closing;
  }
}

/** Opens a back end. Close the session when you are done, to free its memory. */
export async function openSession(options: SessionOptions = {}): Promise<Session> {
  requireKnown("session", options, [...ENGINE_OPTIONS, "seed", "modules", "lengths", "onAssign"]);
  checkSeed("openSession", options.seed ?? 0);
  const notes: string[] = [];
  const engine = await openEngine(options, (note) => keepNote(notes, note));
  try {
    return new Session(engine, options, notes);
  } catch (error) {
    engine.close();
    throw error;
  }
}

/** Computes a tensor, or an array or object of tensors, in a session of its own. */
export async function evaluate<const Outputs extends Tree>(
  outputs: Outputs,
  options: SessionOptions & { readonly assignments?: readonly Assignment[] } = {},
): Promise<Values<Outputs>> {
  const { assignments, ...own } = options;
  const session = await openSession(own);
  try {
    return await session.evaluate(outputs, assignments);
  } finally {
    await session.close();
  }
}
