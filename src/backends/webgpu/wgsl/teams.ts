/** Reductions in which threads of a workgroup fold together. None may return before a barrier. */
import type { Loop } from "../../../compiler/loop-ir.js";
import { Folds, type Reduction, sharedLoop, type Team } from "./folds.js";
import { assumedCount, ceilDiv, productOf } from "./formula.js";
import { Linear } from "./linear.js";
import { powerOfTwoFor, Tiling } from "./tiling.js";
import { type Grid, joinPoints, type Point, type Writer } from "./writer.js";

export const TEAM_WORKGROUP = 256;
/** A segment longer than this is a hub. */
const HUB_LENGTH = 64;

const [group, thread] = [Linear.of("group"), Linear.of("thread")];

/** One team for each run of points. `adjacent` gives a team's members consecutive threads. */
export function writeTeams(
  writer: Writer,
  reduction: Reduction,
  tiling: Tiling,
  { size, adjacent }: { size: number; adjacent: boolean },
): Grid {
  const { code } = writer;
  const teams = TEAM_WORKGROUP / size;
  const [slow, fast] = code.divide(thread, adjacent ? size : teams);
  const [place, member] = adjacent ? [slow, fast] : [fast, slow];
  const team: Team = { size, member, stride: adjacent ? 1 : teams, workgroupSize: TEAM_WORKGROUP };

  const points = tiling.clampedPointsOf(code, group.times(teams).plus(place));
  const folds = new Folds(writer, reduction, points);
  folds.accumulate(folds.bounds(), { team, level: sharedLoop(reduction).level });
  folds.joinTeam(team);
  const finished = folds.finish();
  code.when([code.less(member, Linear.of(1))], () => writer.storeAt(finished));
  return { workgroupSize: TEAM_WORKGROUP, workgroups: ceilDiv(tiling.runs, teams) };
}

/**
 * A workgroup is a table with a row for each of some segments and a column for each of some runs of
 * features. A row folds its own segment if that is short. Then all rows fold each hub together.
 */
export function writeSegmentTeams(
  writer: Writer,
  loops: readonly Loop[],
  reduction: Reduction,
  lanes: number,
): Grid {
  const { code } = writer;
  const segments = new Tiling(loops.slice(0, 1), 1);
  const features = new Tiling(loops.slice(1), lanes);
  const width = powerOfTwoFor(assumedCount(features.runs), 16);
  const height = TEAM_WORKGROUP / width;
  const groupsAcross = ceilDiv(features.runs, width);
  const [groupRow, groupColumn] = code.divide(group, groupsAcross);
  const [row, column] = code.divide(thread, width);
  const featurePoints = features.clampedPointsOf(code, groupColumn.times(width).plus(column));
  const segmentAt = (place: Linear): Linear => groupRow.times(height).plus(place);
  const foldsAt = (place: Linear): Folds => {
    const [segment] = segments.clampedPointsOf(code, segmentAt(place));
    const points = featurePoints.map((feature): Point => joinPoints(segment, feature));
    return new Folds(writer, reduction, points);
  };

  const own = foldsAt(row);
  const bounds = own.bounds();
  const isHub = code.less(Linear.of(HUB_LENGTH), bounds.end.minus(bounds.start));
  code.when([`!${isHub}`], () => own.accumulate(bounds));

  // The hubs are listed in any order, which changes no result.
  code.declarations.add(`var<workgroup> hubs: array<i32, ${height}>;`);
  code.declarations.add("var<workgroup> hubs_listed: atomic<i32>;");
  code.declarations.add("var<workgroup> hub_count: i32;");
  const exists = code.less(segmentAt(row), code.count(segments.runs));
  const rowText = code.integer(row);
  code.when([isHub, exists, code.less(column, Linear.of(1))], () =>
    code.line(`hubs[atomicAdd(&hubs_listed, 1)] = ${rowText};`),
  );
  code.line("workgroupBarrier();");
  code.line("if (thread == 0) { hub_count = atomicLoad(&hubs_listed); }");
  const hubCount = Linear.of(code.snapshot("workgroupUniformLoad(&hub_count)"));

  const team: Team = { size: height, member: row, stride: width, workgroupSize: TEAM_WORKGROUP };
  code.loop(Linear.of(0), hubCount, 1, (turn) => {
    const hubRow = code.snapshot(`hubs[${code.integer(turn)}]`);
    const hub = foldsAt(Linear.of(hubRow));
    hub.accumulate(hub.bounds(), { team, level: 0 });
    hub.joinTeam(team);
    code.when([`${rowText} == ${hubRow}`], () => own.copyFrom(hub));
  });

  writer.storeAt(own.finish());
  const workgroups = productOf(ceilDiv(segments.runs, height), groupsAcross);
  return { workgroupSize: TEAM_WORKGROUP, workgroups };
}
