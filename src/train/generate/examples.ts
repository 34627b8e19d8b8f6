/** The graphs that a generator learns from, and those that it is compared with. */
import type { Dataset, Split } from "../../data/core/dataset.js";
import { adjacencyOf, type SimpleGraph } from "../../data/core/simple-graphs.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index } from "../../dsl/types.js";
import { tensor } from "../../dsl/variable.js";
import { chooseSplit } from "../../data/splits/splits.js";
import { axis, type Axis, range } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";

/** All training graphs, padded to the nodes of the largest. They stay on the device. */
export interface Examples {
  readonly example: Axis<"example">;
  readonly node: Axis<"node">;
  /** The nodes again, as the second axis of an adjacency matrix. */
  readonly other: Axis<"other">;
  readonly adjacency: Tensor<["example", "node", "other"]>;
  /** 1 at a node, and 0 at padding. */
  readonly isNode: Tensor<["example", "node"]>;
  /** The examples of the current step. */
  readonly batch: Index<["graph"], "example">;
  /** The same graphs, for work on the host. */
  readonly graphs: readonly SimpleGraph[];
}

/** A tensor of this many f32 fills the 128 MiB that every WebGPU device can bind. */
const MOST_CELLS = 2 ** 25;

export function paddedExamples(graphs: readonly SimpleGraph[]): Omit<Examples, "batch"> {
  const size = graphs.reduce((most, { length }) => Math.max(most, length), 0);
  if (graphs.length * size ** 2 > MOST_CELLS) {
    throw new ArcgradError(
      `${graphs.length} training graphs of up to ${size} nodes are too many to hold as dense ` +
        `matrices, of ${MOST_CELLS} cells in all. Leave out the largest, or train on fewer.`,
    );
  }
  const example = axis("example", graphs.length);
  const [node, other] = [axis("node", size), axis("other", size)];
  const cells = new Float32Array(graphs.length * size ** 2);
  graphs.forEach((graph, k) => cells.set(adjacencyOf(graph, size), k * size ** 2));
  const present = graphs.map(({ length }) => range(size).map((k) => k < length));
  const adjacency = tensor(cells, [example, node, other], { label: "adjacency" });
  return { example, node, other, adjacency, isNode: tensor(present, [example, node]), graphs };
}

/** Splits all graphs, whether they have labels or not. */
export function splitGraphs(set: Dataset, count: number, protocol: string, seed: number): Split {
  if (!/^(public|[\d./]+)$/.test(protocol)) {
    throw new ArcgradError(
      `A generator has no split "${protocol}". Use public, or one like 80/20.`,
    );
  }
  return chooseSplit({ ...set, labels: new Int32Array(count) }, protocol, seed);
}
