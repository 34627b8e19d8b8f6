/**
 * Optimal transport in compiled kernels. The last two axes of a cost are one problem, and any before
 * them are a batch. Plans are kept as logarithms, since e^(-cost / smoothing) underflows in f32.
 */
import { requireWithin } from "../dsl/checks.js";
import { count, full, where } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { repeat } from "../dsl/repeat.js";
import { nodeOf, type Tensor } from "../dsl/tensor.js";
import type { Names } from "../dsl/types.js";
import { axesText, type Axis, elementCount, sameAxes, sizedAxis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";

/** The mass of each row and column, with equal totals. Default: uniform. Padding has mass 0. */
export interface Masses<B extends Names, M extends string, N extends string> {
  readonly rowMass?: Tensor<[...B, M]>;
  readonly columnMass?: Tensor<[...B, N]>;
}

export interface SinkhornOptions {
  /** The weight of the entropy. The lower it is, the sharper the plan and the slower it settles. */
  readonly smoothing: number;
  /** Scalings of the rows and then the columns, in each round. Default 20. */
  readonly iterations?: number;
  /** Each further round starts from the last plan, and nears the unsmoothed optimum. Default 1. */
  readonly rounds?: number;
}

export interface GromovOptions {
  /** The weight of the cost between the two sides: 1 is Wasserstein, and 0 Gromov-Wasserstein. */
  readonly alpha: number;
  /** The inverse of the step size. The higher it is, the closer the rows keep to their masses. */
  readonly beta: number;
  /** Default 20. */
  readonly iterations?: number;
}

type AnyMasses = { readonly rowMass?: Tensor; readonly columnMass?: Tensor };
type Plan = Tensor<["row", "column", "problem"]>;

/** Stands for log 0. It is small enough to be added and taken off again without much rounding. */
const LOG_ZERO = -1e4;

/** Puts the problems along one last axis, so that a vector of lanes solves several at once. */
function problemsOf(operation: string, cost: Tensor, { rowMass, columnMass }: AnyMasses) {
  const { axes } = nodeOf(operation, cost);
  if (axes.length < 2) fail(operation, `the cost needs rows and columns, but is ${cost}`);
  const [batch, [ownRow, ownColumn]] = [axes.slice(0, -2), axes.slice(-2)];
  const [row, column] = [sizedAxis("row", ownRow.size), sizedAxis("column", ownColumn.size)];
  const problem = sizedAxis("problem", elementCount(batch));

  function take<A extends Names>(name: string, x: Tensor, own: Axis[], to: Tensor<A>["axes"]) {
    if (!sameAxes(nodeOf(operation, x).axes, [...batch, ...own])) {
      fail(operation, `${name} needs the axes ${axesText([...batch, ...own])}, but is ${x}`);
    }
    const moved = x.reshape<Names>([problem, ...to]).transpose<Names, Names>([...to, problem]);
    return moved as Tensor<[...A, "problem"]>;
  }
  function logMass<S extends string>(name: string, own: Axis, side: Axis<S>, given?: Tensor) {
    const mass = given
      ? take<[S]>(name, given, [own], [side])
      : full<[S, "problem"]>([side, problem], 1).div(count(side));
    return where(mass.greater(0), where(mass.greater(0), mass, 1).log(), LOG_ZERO);
  }
  return {
    ...{ batch, ownRow, ownColumn, row, column, problem, take },
    costs: take<["row", "column"]>("the cost", cost, [ownRow, ownColumn], [row, column]),
    logRows: logMass("rowMass", ownRow, row, rowMass),
    logColumns: logMass("columnMass", ownColumn, column, columnMass),
    restore: (plan: Plan): Tensor => plan.transpose([problem, row, column]).reshape([...axes]),
  };
}

/**
 * The plan P that minimises ⟨cost, P⟩ - smoothing · entropy(P) (Cuturi 2013), or with more rounds
 * its proximal form (Xie et al. 2019). The columns have exactly their masses. Gradients flow
 * through the iterations; `stopGradient()` on the plan saves their memory.
 */
export function sinkhorn<B extends Names, M extends string, N extends string>(
  cost: Tensor<[...B, M, N]>,
  options: SinkhornOptions & NoInfer<Masses<B, M, N>>,
): Tensor<[...B, M, N]>;
export function sinkhorn(cost: Tensor, options: SinkhornOptions & AnyMasses): Tensor {
  warnUnknown("sinkhorn", options, ["smoothing", "iterations", "rounds", "rowMass", "columnMass"]);
  const { smoothing, iterations = 20, rounds = 1 } = options;
  requireWithin("sinkhorn", { smoothing }, { above: 0 });
  requireWithin("sinkhorn", { iterations, rounds }, { from: 1, whole: true });
  const { row, column, costs, logRows, logColumns, restore } = problemsOf(
    "sinkhorn",
    cost,
    options,
  );
  const start = { logPlan: full([...costs.axes], 0), u: logRows, v: logColumns };
  const { logPlan } = repeat(rounds, start, (last) => {
    const kernel = last.logPlan.sub(costs.div(smoothing));
    const { u, v } = repeat(iterations, { u: last.u, v: last.v }, (scales) => {
      const u = logRows.sub(kernel.add(scales.v).logSumExp(column));
      return { u, v: logColumns.sub(kernel.add(u).logSumExp(row)) };
    });
    return { logPlan: kernel.add(u).add(v), u, v };
  });
  return restore(logPlan.exp());
}

/**
 * The fused Gromov-Wasserstein distance (Vayer et al. 2019) between two sets with inner costs
 * `first` and `second`: α Σ costᵢⱼ Pᵢⱼ + (1 - α) Σ (firstᵢₖ - secondⱼₗ)² Pᵢⱼ Pₖₗ. P comes from Bregman
 * alternating projected gradient steps (Li et al. 2023), which meet the masses of the columns
 * exactly and those of the rows roughly. Derivatives hold P constant.
 */
export function fusedGromovWasserstein<B extends Names, M extends string, N extends string>(
  cost: Tensor<[...B, M, N]>,
  first: NoInfer<Tensor<[...B, M, M]>>,
  second: NoInfer<Tensor<[...B, N, N]>>,
  options: GromovOptions & NoInfer<Masses<B, M, N>>,
): { distance: Tensor<B>; plan: Tensor<[...B, M, N]> };
export function fusedGromovWasserstein(
  cost: Tensor,
  first: Tensor,
  second: Tensor,
  options: GromovOptions & AnyMasses,
): { distance: Tensor; plan: Tensor } {
  warnUnknown("fusedGromovWasserstein", options, [
    "alpha",
    "beta",
    "iterations",
    "rowMass",
    "columnMass",
  ]);
  const [name, { alpha, beta, iterations = 20 }] = ["fusedGromovWasserstein", options];
  requireWithin(name, { alpha }, { from: 0, to: 1 });
  requireWithin(name, { beta }, { above: 0 });
  requireWithin(name, { iterations }, { from: 0, whole: true });
  const problems = problemsOf(name, cost, options);
  const { row, column, problem, ownRow, ownColumn, costs, logRows, logColumns, take } = problems;
  const [k, l] = [sizedAxis("k", row.size), sizedAxis("l", column.size)];
  const c1 = take<["row", "k"]>("the first inner cost", first, [ownRow, ownRow], [row, k]);
  const c2 = take<["column", "l"]>("the second", second, [ownColumn, ownColumn], [column, l]);

  /** Σₖₗ (c1ᵢₖ - c2ⱼₗ)² Pₖₗ, with the square expanded so that no term has four indices. */
  function mismatch(plan: Plan): Plan {
    const p = plan.rename(row, k).rename(column, l);
    const ofRows = c1.square().mul(p.sum(l)).sum(k);
    const ofColumns = c2.square().mul(p.sum(k)).sum(l);
    const half = c1.broadcast([row, l, k, problem]).mul(p).sum(k);
    const across = half.broadcast([row, column, l, problem]).mul(c2).sum(l);
    return across.mul(-2).add(ofRows).add(ofColumns);
  }
  const blend = (plan: Plan, weight: number): Plan =>
    alpha === 1 ? costs : costs.mul(alpha).add(mismatch(plan).mul(weight * (1 - alpha)));
  const descend = (logPlan: Plan): Plan => logPlan.sub(blend(logPlan.exp(), 2).div(beta));

  const independent: Plan = logRows.broadcast([row, column, problem]).add(logColumns);
  const logPlan = repeat(iterations, independent, (current) => {
    const a = descend(current);
    const b = descend(a.sub(a.logSumExp(column)).add(logRows));
    return b.sub(b.logSumExp(row)).add(logColumns);
  });
  const plan = logPlan.exp().stopGradient();
  const distance = blend(plan, 1).mul(plan).sum(row).sum(column);
  return { distance: distance.reshape(problems.batch), plan: problems.restore(plan) };
}
