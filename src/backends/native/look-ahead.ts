/**
 * Prefetching for segment loops. A row is found through a chain of loads (order, then source, then
 * the row), each of which may miss the cache. Each link is asked for some steps before the next.
 */
import { strideAlong, subexpressions, variablesIn } from "../../compiler/access.js";
import type { Expr } from "../../compiler/loop-ir.js";
import type { CWriter } from "./c-writer.js";

type Load = Expr & { kind: "load" };

/** Steps that cover the latency of memory. */
const DISTANCE = 32;

export interface SegmentLoop {
  /** The position in the sorted order, its C variable, and C for the last position of all. */
  readonly position: Expr;
  readonly variable: string;
  readonly last: string;
  /** The counter that vectors run along, and how many of them a step loads. */
  readonly lane: Expr;
  readonly copies: number;
}

export function lookAhead(out: CWriter, values: readonly Expr[], loop: SegmentLoop): void {
  const { position, lane, copies } = loop;
  const movingLoads = (roots: readonly Expr[]): Load[] =>
    subexpressions(roots).filter(
      (e): e is Load => e.kind === "load" && variablesIn(e).has(position),
    );
  const loads = movingLoads(values).filter(({ args }) => strideAlong(args[0], lane) !== "other");
  const links = (load: Load): number => movingLoads(load.args.slice(0, 1)).length;
  const levels = [...new Set(loads.map(links))].filter((count) => count > 0).sort((a, b) => b - a);
  for (const [k, level] of levels.entries()) {
    out.block("", () => {
      out.define(position, `smaller(${loop.variable} + ${(k + 1) * DISTANCE}L, ${loop.last})`);
      for (const { binding, args } of loads.filter((load) => links(load) === level)) {
        const address = `${out.buffer(binding)} + ${out.scalar(args[0])}`;
        const vectors = strideAlong(args[0], lane) === "unit" ? copies : 1;
        out.line(`prefetch_vectors(${address}, ${vectors});`);
      }
    });
  }
}
