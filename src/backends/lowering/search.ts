/** Binary searches, each in a range of its own. */
import type { Kernel } from "../../compiler/loop-ir.js";
import type { KernelWriter } from "./points.js";
import { apply, load, type Value } from "./values.js";
import { costOf, type Work } from "./vectors/schedule.js";
import type { Grid, ThreadWriter } from "./workgroups/writer.js";

const WORKGROUP = 64;
const INSTRUCTIONS = 100;

function answer(out: KernelWriter<Kernel>, query: Value): void {
  const [first, last, wanted] = [0, 1, 2].map((part) =>
    out.let(load(out.buffer(1), out.size(0).mul(part).add(query))),
  );
  const isAtMost = (place: Value): Value => apply("lessEqual", load(out.buffer(0), place), wanted);
  out.store(out.buffer(2), query, out.search(first.add(1), last.add(1), isAtMost).sub(1));
}

export const searchWork = (out: KernelWriter<Kernel>): Work => ({
  units: out.size(0),
  cost: costOf(INSTRUCTIONS, out.size(0)),
  write: (...queries) => out.for("query", queries, (query) => answer(out, query)),
});

export function writeSearch(out: ThreadWriter): Grid {
  const [query, grid] = out.threadBelow(out.size(0), WORKGROUP);
  answer(out, query);
  return grid;
}
