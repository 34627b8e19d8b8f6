/** Chooses how the threads divide a loop kernel's work. */
import type { LoopKernel } from "../../../compiler/loop-ir.js";
import { contiguousLoads, dependsOn, operandsFirst } from "./expressions.js";
import { Folds, type Reduction, sharedLoop } from "./folds.js";
import { assumedCount, ceilDiv, pointCount } from "./formula.js";
import type { Schedule, Shader } from "./shader.js";
import { TEAM_WORKGROUP, writeSegmentTeams, writeTeams } from "./teams.js";
import { fillsLastLoop, powerOfTwoFor, Tiling } from "./tiling.js";
import { type Grid, type Writer, writeShader } from "./writer.js";

const WORKGROUP = { gpu: 128, cpu: 32 };
/** The run lengths to try, best first. A software adapter pays much for each thread and load. */
const LANES = { gpu: [4], cpu: [8, 4, 7, 6, 5, 3, 2] };
/** Unrolling stops at this many expressions, which bounds the time to compile. */
const UNROLLED_EXPRESSIONS = 600;
/** With this many threads, a GPU is busy without teams. */
const ENOUGH_THREADS = 65_536;

function lanesFor({ loops, reduction, stores }: LoopKernel, schedule: Schedule): number {
  const last = loops.at(-1)?.counter;
  if (!last) return 1;
  const folded = reduction?.folds.map((fold) => fold.value) ?? [];
  const size = operandsFirst([...folded, ...stores.map((store) => store.value)]).length;
  const affordable = LANES[schedule].filter((lanes) => lanes * size <= UNROLLED_EXPRESSIONS);
  const exact = affordable.find((lanes) => fillsLastLoop(loops, lanes));
  if (!reduction) {
    const fillsUp = schedule === "cpu" && affordable.includes(4);
    return exact ?? (fillsUp && assumedCount(pointCount(loops)) >= 64 ? 4 : 1);
  }
  const sharesRange = !dependsOn([reduction.range.start, reduction.range.end], last);
  return sharesRange && contiguousLoads(folded, last) > 0 ? (exact ?? 1) : 1;
}

/**
 * Along contiguous rows, neighbouring threads should fold neighbouring elements. Down columns they
 * should hold neighbouring points, and a team only makes up for a lack of points.
 */
function teamShape(reduction: Reduction, tiling: Tiling): { size: number; adjacent: boolean } {
  const { turns, isContiguous } = sharedLoop(reduction);
  const runs = assumedCount(tiling.runs);
  const adjacent = isContiguous && tiling.lanes === 1;
  if (adjacent) {
    const limit = runs < 1024 ? TEAM_WORKGROUP : 32;
    return { size: turns < 16 ? 1 : powerOfTwoFor(turns / 8, limit), adjacent };
  }
  if (turns < 64 || (runs >= ENOUGH_THREADS && runs < Infinity)) return { size: 1, adjacent };
  return { size: powerOfTwoFor(turns / 8, TEAM_WORKGROUP / powerOfTwoFor(runs, 32)), adjacent };
}

function writeAlone(writer: Writer, kernel: LoopKernel, tiling: Tiling, size: number): Grid {
  let points = tiling.pointsOf(writer.code, writer.code.threadBelow(tiling.runs, size));
  if (kernel.reduction) {
    const folds = new Folds(writer, kernel.reduction, points);
    folds.accumulate(folds.bounds());
    points = folds.finish();
  }
  writer.storeAt(points);
  return { workgroupSize: size, workgroups: ceilDiv(tiling.runs, size) };
}

export function printLoopKernel(kernel: LoopKernel, schedule: Schedule): Shader {
  const { loops, reduction } = kernel;
  const tiling = new Tiling(loops, lanesFor(kernel, schedule));
  return writeShader(kernel, (writer) => {
    if (reduction && schedule === "gpu") {
      const isSegmented = reduction.starts !== undefined && loops.length > 0;
      if (isSegmented) return writeSegmentTeams(writer, loops, reduction, tiling.lanes);
      const shape = teamShape(reduction, tiling);
      if (shape.size > 1) return writeTeams(writer, reduction, tiling, shape);
    }
    return writeAlone(writer, kernel, tiling, WORKGROUP[schedule]);
  });
}
