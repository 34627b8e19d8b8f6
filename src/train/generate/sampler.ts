/** Runs a generator's sampler: one compiled step, many times, on state that stays on the device. */
import { allFinite } from "../../backends/reference/non-finite.js";
import { graphWhere, type SimpleGraph, withoutIsolated } from "../../data/core/simple-graphs.js";
import { type Key, randomKey } from "../../dsl/random.js";
import type { Session } from "../../dsl/sessions/session.js";
import { type AnyTensor, Tensor } from "../../dsl/tensor.js";
import { flattenTree, type Tree } from "../../dsl/tree.js";
import type { Scalar } from "../../dsl/types.js";
import { input, state } from "../../dsl/variable.js";
import { axis, type Axis, range } from "../../ir/axis.js";
import { ArcgradError, DivergenceError } from "../../ir/errors.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import { DIVERGENCE_ADVICE } from "../loop.js";
import { yieldToEvents } from "../yield-to-events.js";

/** A chain of states that ends in a batch of graphs. */
export interface Sampler<State extends Tree = Tree> {
  readonly start: State;
  readonly steps: number;
  /** `made` counts the earlier steps. Each step gets a new key. */
  step(state: State, made: Scalar, key: Key): State;
  /** The graphs of the last state. An entry above the diagonal is an edge if it is 0.5 or more. */
  adjacency(state: State): Tensor<["graph", "node", "other"]>;
}

/** The key is the same for all steps of a batch. */
export type MakeSampler<State extends Tree = Tree> = (
  graph: Axis<"graph">,
  key: Key,
) => Sampler<State>;

/** The phases of training take the keys from 0 up. */
const SAMPLING_STREAM = -1;

/** The sampler's three programs, for batches of `size` graphs. `batch` numbers them. */
function samplerPrograms(makeSampler: MakeSampler, size: number, seed: number) {
  const [batch, made] = [input("batch", [], "i32"), state([], 0, "i32")];
  const [fixedKey, stepKey] = randomKey(seed).fold(SAMPLING_STREAM).fold(batch).split();
  const sampler = makeSampler(axis("graph", size), fixedKey);
  const { tensors: starts, rebuild } = flattenTree("sampler", sampler.start);
  const resident = starts.map(({ axes, dtype }) => state(axes, 0, dtype));
  const becoming = (next: readonly AnyTensor[], count: Tensor<[], "i32">) => ({
    outputs: [],
    updates: [...resident.map((each, k) => each.becomes(next[k])), made.becomes(count)],
  });
  const next = sampler.step(rebuild(resident), made.toF32(), stepKey.fold(made));
  const inOrderOfStart = pairedWith(sampler.start, next);
  return {
    batch,
    steps: sampler.steps,
    start: becoming(starts, made.mul(0)),
    step: becoming(inOrderOfStart, made.add(1)),
    finish: { outputs: sampler.adjacency(rebuild(resident)) },
  };
}

/** The tensors of `next` by the names and in the order of `start`. */
function pairedWith(start: unknown, next: unknown): AnyTensor[] {
  if (start instanceof Tensor && next instanceof Tensor) return [next];
  if (start instanceof Tensor || typeof next !== "object" || next === null) {
    throw new ArcgradError("A sampler's step must return a state with the same parts as start.");
  }
  return Object.entries(start as object).flatMap(([name, part]) =>
    pairedWith(part, (next as Record<string, unknown>)[name]),
  );
}

function graphsIn(sampled: HostTensor): SimpleGraph[] {
  const { data, shape } = sampled;
  const [count, size] = shape;
  if (shape.length !== 3 || shape[2] !== size) {
    throw new ArcgradError(`A sampler must give [graph, node, other], but gave [${shape}].`);
  }
  if (!allFinite(sampled)) {
    throw new DivergenceError(`The sampler's graphs are not finite. ${DIVERGENCE_ADVICE}`);
  }
  const isEdge = (k: number) => (i: number, j: number) => data[(k * size + i) * size + j] >= 0.5;
  return range(count).map((k) => withoutIsolated(graphWhere(size, isEdge(k))));
}

/** `count` graphs without their isolated nodes, in equal batches of at most `batchSize`. */
export async function sampleGraphs(
  session: Session,
  makeSampler: MakeSampler,
  { count, batchSize, seed }: { count: number; batchSize: number; seed: number },
): Promise<SimpleGraph[]> {
  const batches = Math.ceil(count / batchSize);
  const { batch, steps, ...specs } = samplerPrograms(makeSampler, Math.ceil(count / batches), seed);
  const [start, step] = [await session.compile(specs.start), await session.compile(specs.step)];
  const finish = await session.compile(specs.finish);
  const graphs: SimpleGraph[] = [];
  for (const k of range(batches)) {
    await start.run([batch.assign(k)]);
    for (let made = 0; made < steps; made++) {
      await step.run();
      await yieldToEvents();
    }
    graphs.push(...graphsIn(await finish.run()));
  }
  for (const program of [start, step, finish]) program.release();
  return graphs.slice(0, count);
}
