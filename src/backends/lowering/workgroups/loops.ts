/** Chooses how the threads divide a loop kernel's work. */
import { subexpressions, variablesIn } from "../../../compiler/access.js";
import type { LoopKernel } from "../../../compiler/loop-ir.js";
import { Folds, sharedLoop, TEAM_WORKGROUP, writeSegmentTeams, writeTeams } from "./teams.js";
import { assumed, fillsLastLoop, type Grid, powerOfTwoFor } from "./writer.js";
import { liesAlong, type ThreadWriter, Tiling } from "./writer.js";

type Out = ThreadWriter<LoopKernel>;

/** Unrolling stops at this many expressions, which bounds the time to compile. */
const UNROLLED_EXPRESSIONS = 600;
/** With this many threads, a GPU is busy without teams. */
const ENOUGH_THREADS = 65_536;
/** The elements that a GPU fetches at once. */
const CACHE_LINE = 32;

function lanesFor(out: Out): number {
  const { loops, reduction, stores } = out.kernel;
  const { runLengths, sharesMemory } = out.machine;
  const last = loops.at(-1)?.counter;
  if (!last) return 1;
  const folded = reduction?.folds.map((fold) => fold.value) ?? [];
  const size = subexpressions([...folded, ...stores.map((store) => store.value)]).length;
  const affordable = runLengths.filter((lanes) => lanes * size <= UNROLLED_EXPRESSIONS);
  const exact = affordable.find((lanes) => fillsLastLoop(loops, lanes));
  if (!reduction) {
    const fillsUp = !sharesMemory && affordable.includes(4);
    return exact ?? (fillsUp && assumed(out.count(loops)) >= 64 ? 4 : 1);
  }
  const { start, end } = reduction.range;
  const sharesRange = ![start, end].some((bound) => variablesIn(bound).has(last));
  return sharesRange && liesAlong(folded, last) ? (exact ?? 1) : 1;
}

/**
 * Along contiguous rows, neighbouring threads should fold neighbouring elements. Down columns they
 * should hold neighbouring points, and a team only makes up for a lack of points.
 */
function teamShape(out: Out, tiling: Tiling): [size: number, adjacent: boolean] {
  const { turns, isContiguous } = sharedLoop(out, out.kernel.reduction!);
  const runs = assumed(tiling.runs);
  if (isContiguous && tiling.lanes === 1) {
    return [turns < 16 ? 1 : powerOfTwoFor(turns / 8, runs < 1024 ? TEAM_WORKGROUP : 32), true];
  }
  if (turns < 64 || (runs >= ENOUGH_THREADS && runs < Infinity)) return [1, false];
  const across = powerOfTwoFor(runs, CACHE_LINE / tiling.lanes);
  return [powerOfTwoFor(turns / 8, TEAM_WORKGROUP / across), false];
}

export function writeLoops(out: Out): Grid {
  const { loops, reduction, stores } = out.kernel;
  const tiling = new Tiling(out, loops, lanesFor(out));
  if (reduction && out.machine.sharesMemory) {
    const isSegmented = reduction.starts !== undefined && loops.length > 0;
    if (isSegmented) return writeSegmentTeams(out, tiling.lanes);
    const [size, adjacent] = teamShape(out, tiling);
    if (size > 1) return writeTeams(out, tiling, size, adjacent);
  }
  const [run, grid] = out.threadBelow(tiling.runs, out.machine.threads.loop);
  const points = tiling.pointsOf(run);
  const folds = reduction && new Folds(out, points);
  folds?.accumulate();
  out.storeAt(stores, folds?.finish() ?? points);
  return grid;
}
