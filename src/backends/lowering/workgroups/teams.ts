/** Folds, by one thread or by a team of a workgroup. No thread may return before a barrier. */
import type { Fold, LoopKernel } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import { atCounters, carryInRegisters, combine, inStretches } from "../folds.js";
import { mayDrift, type Reduction, spansOf, startFold, withResults } from "../folds.js";
import type { Point } from "../points.js";
import { apply, ceilDiv, make, not, pointer, read, scalar } from "../values.js";
import { type Value, valueOf } from "../values.js";
import { foldsKeys, fromKey, keyAt } from "./extremes.js";
import { assumed, divide, type Grid, powerOfTwoFor } from "./writer.js";
import { liesAlong, type ThreadWriter, Tiling } from "./writer.js";

type Out = ThreadWriter<LoopKernel>;

export const TEAM_WORKGROUP = 256;
/** A segment longer than this is a hub. */
const HUB_LENGTH = 64;
/** Partial results that are joined between two barriers: 8 KiB for 256 threads. */
const JOINED_AT_ONCE = 8;
const WORTH_SHARING = 32;

/** Threads of one workgroup that fold for the same points. */
interface Team {
  /** A power of two. */
  readonly size: number;
  readonly member: Value;
  /** The thread's number. With `subgroupSize`, each subgroup has a run of so many numbers. */
  readonly thread: Value;
  readonly subgroupSize?: Value;
  /** The distance between the thread numbers of neighbouring members. */
  readonly stride: number;
  /** The loop whose turns it deals out among its members. Level 0 is the range. */
  readonly level: number;
}

/** The loop that a team would share. */
export function sharedLoop(out: Out, { range, inner, folds }: Reduction) {
  const innermost = inner.at(-1);
  const sharesInner = innermost && assumed(out.extent(innermost)) >= WORTH_SHARING;
  const length = sharesInner ? innermost.extent : range.end;
  const values = folds.map((fold) => fold.value);
  return {
    level: sharesInner ? inner.length : 0,
    turns: length.kind === "literal" ? length.value : Infinity,
    isContiguous: liesAlong(values, (innermost ?? range).counter),
  };
}

/** One thread's running results, for every fold at each of its points, which share one range. */
export class Folds {
  readonly totals: { readonly fold: Fold; readonly point: Point; readonly total: Value }[];
  private readonly reduction: Reduction;

  constructor(
    private readonly out: Out,
    private readonly points: readonly Point[],
  ) {
    this.reduction = out.kernel.reduction!;
    this.totals = points.flatMap((point) =>
      this.reduction.folds.map((fold) => {
        const type = scalar(foldsKeys(fold) ? "i32" : fold.value.dtype);
        return { fold, point, total: startFold(out, fold, type) };
      }),
    );
  }

  /** Folds everything or, in a team, this member's turns. */
  accumulate(team?: Team, isShort = false): void {
    const { out, totals } = this;
    const loops = spansOf(out, this.reduction, this.points[0]);
    const last = loops.at(-1)!;
    const inFours = last.start.constant === 0 && assumed(last.end) % 4 === 0;
    const terms = inFours && this.points.length === 1 ? 4 : 1;
    const spans = loops
      .with(-1, { ...last, end: last.end.div(terms), terms })
      .map((span, level) =>
        level === team?.level
          ? { ...span, start: span.start.add(team.member), step: team.size }
          : span,
      );
    const sums = totals.filter(({ fold }) => mayDrift(fold)).map(({ total }) => total);
    const carrier = isShort ? undefined : carryInRegisters(out, sums, spans);
    inStretches(out, spans, carrier?.carry, (outer, { start, end }) =>
      out.for("k", [start, end, spans.at(-1)!.step], (turn) => {
        for (const copy of range(terms)) {
          const position = atCounters(out.origin, spans, [...outer, turn.mul(terms).add(copy)]);
          for (const { fold, point, total } of totals) {
            const [at, { value, reducer }] = [point.join(position), fold];
            const term = foldsKeys(fold) ? keyAt(at, value, reducer) : at.value(value);
            out.set(total, combine(fold, total, term));
          }
        }
      }),
    );
    carrier?.settle();
  }

  /**
   * Gives member 0 the team's results, or with `toAll` every member. The tree is fixed, so subgroups
   * change no bit. The whole workgroup must get here.
   */
  joinTeam({ size, member, stride, thread, subgroupSize }: Team, toAll = false): void {
    const { out, totals } = this;
    const words = Math.min(totals.length, JOINED_AT_ONCE) * TEAM_WORKGROUP;
    const partials = out.array("partials", pointer("i32"), words);
    const cell = (k: number, places: Value): Value =>
      places
        .mul(stride)
        .add(thread)
        .add(k * TEAM_WORKGROUP);
    for (let first = 0; first < totals.length; first += JOINED_AT_ONCE) {
      const batch = totals.slice(first, first + JOINED_AT_ONCE);
      const readAt = (k: number, places: Value): Value =>
        read(partials, cell(k, places)).as(batch[k].total.dtype);
      const publish = (): void =>
        batch.forEach(({ total }, k) => out.store(partials, cell(k, valueOf(0)), total));
      const take = (other: (k: number) => Value): void =>
        batch.forEach(({ fold, total }, k) =>
          out.set(total, combine(fold, total, out.let(other(k)))),
        );
      const half = out.variable("half", size / 2);
      const distance = half.mul(stride);

      if (first > 0) out.effect("barrier");
      out.while(apply("lessEqual", subgroupSize ?? 1, distance), () => {
        out.if(not(member.lt(half)).and(member.lt(half.mul(2))), publish);
        out.effect("barrier");
        out.if(member.lt(half), () => take((k) => readAt(k, half)));
        out.set(half, half.div(2));
      });
      if (subgroupSize) {
        out.while(half.gt(0), () => {
          take((k) => make("fromPartner", batch[k].total, [batch[k].total, distance]));
          out.set(half, half.div(2));
        });
      }
      if (!toAll) continue;
      out.if(member.lt(1), publish);
      out.effect("barrier");
      batch.forEach(({ total }, k) => out.set(total, readAt(k, member.mul(-1))));
      out.effect("barrier");
    }
  }

  /** The points with their results. */
  finish(): Point[] {
    const { out, reduction } = this;
    return this.points.map((point) => {
      const own = this.totals.filter((each) => each.point === point).map(({ total }) => total);
      const results = withResults(out, reduction, point, own).place.results!.map((result, k) =>
        foldsKeys(reduction.folds[k]) ? out.let(fromKey(result)) : result,
      );
      return point.with({ results });
    });
  }
}

/**
 * Numbers the threads so that each subgroup has a run of them, which nothing promises of their own
 * numbers. Subgroups draw their runs in any order, but a number's work is the same whoever does it.
 */
function numberBySubgroups(out: Out): Pick<Team, "thread" | "subgroupSize"> {
  const word = scalar("i32");
  const [subgroupSize, lane] = [make("subgroupSize", word), make("subgroupLane", word)];
  const drawn = out.array("drawn", { dtype: "i32", shape: "counter" }, 1);
  const first = out.variable("first", 0);
  out.if(lane.eq(0), () => out.set(first, make("claim", word, [drawn, subgroupSize])));
  return { thread: out.let(make("fromFirst", word, [first]).add(lane)), subgroupSize };
}

/** One team for each run of points. `adjacent` gives a team's members consecutive threads. */
export function writeTeams(out: Out, tiling: Tiling, size: number, adjacent: boolean): Grid {
  const teams = TEAM_WORKGROUP / size;
  const numbering = out.machine.hasSubgroups ? numberBySubgroups(out) : { thread: out.thread };
  const [slow, fast] = divide(numbering.thread, adjacent ? size : teams);
  const [place, member] = adjacent ? [slow, fast] : [fast, slow];
  const { level } = sharedLoop(out, out.kernel.reduction!);
  const team = { ...numbering, size, member, stride: adjacent ? 1 : teams, level };
  const folds = new Folds(out, tiling.clampedPointsOf(out.group.mul(teams).add(place)));
  folds.accumulate(team);
  folds.joinTeam(team);
  out.if(member.lt(1), () => out.storeAt(out.kernel.stores, folds.finish()));
  return { workgroupSize: TEAM_WORKGROUP, workgroups: ceilDiv(tiling.runs, teams) };
}

/** Lists, in any order, the rows of the threads that ask for it, and gives the list and its length. */
function listRows(out: Out, row: Value, asks: Value, most: number): [rows: Value, count: Value] {
  const rows = out.array("hubs", pointer("i32"), most);
  const listed = out.array("listed", { dtype: "i32", shape: "counter" }, 1);
  const count = out.array("count", pointer("i32"), 1);
  const claim = (places: number): Value => make("claim", scalar("i32"), [listed, valueOf(places)]);
  out.if(asks, () => out.store(rows, claim(1), row));
  out.effect("barrier");
  out.if(out.thread.eq(0), () => out.store(count, 0, claim(0)));
  return [rows, out.let(make("agree", scalar("i32"), [count]))];
}

/**
 * A workgroup is a table with a row for each of some segments and a column for each of some runs of
 * features. A row folds its own segment if that is short. Then all rows fold each hub together, in
 * an order that changes no result.
 */
export function writeSegmentTeams(out: Out, lanes: number): Grid {
  const { loops, reduction, stores } = out.kernel;
  const segments = new Tiling(out, loops.slice(0, 1), 1);
  const features = new Tiling(out, loops.slice(1), lanes);
  const width = powerOfTwoFor(assumed(features.runs), out.machine.segmentWidth);
  const height = TEAM_WORKGROUP / width;
  const groupsAcross = ceilDiv(features.runs, width);
  const [groupRow, groupColumn] = divide(out.group, groupsAcross);
  const [row, column] = divide(out.thread, width);
  const featurePoints = features.clampedPointsOf(groupColumn.mul(width).add(column));
  const segmentAt = (place: Value) => segments.clampedPointsOf(groupRow.mul(height).add(place))[0];
  const foldsAt = (place: Value): Folds =>
    new Folds(
      out,
      featurePoints.map((feature) => segmentAt(place).join(feature)),
    );

  const own = foldsAt(row);
  const [{ start, end }] = spansOf(out, reduction!, segmentAt(row));
  const isHub = end.sub(start).gt(HUB_LENGTH);
  out.if(not(isHub), () => own.accumulate(undefined, true));
  const asks = isHub.and(segmentAt(row).place.inside!).and(column.lt(1));
  const [hubs, count] = listRows(out, row, asks, height);
  const team = { size: height, member: row, thread: out.thread, stride: width, level: 0 };
  out.for("turn", [0, count], (turn) => {
    const hubRow = out.let(read(hubs, turn));
    const hub = foldsAt(hubRow);
    hub.accumulate(team);
    hub.joinTeam(team, true);
    out.if(row.eq(hubRow), () =>
      own.totals.forEach(({ total }, k) => out.set(total, hub.totals[k].total)),
    );
  });
  out.storeAt(stores, own.finish());
  const workgroups = ceilDiv(segments.runs, height).mul(groupsAcross);
  return { workgroupSize: TEAM_WORKGROUP, workgroups };
}
