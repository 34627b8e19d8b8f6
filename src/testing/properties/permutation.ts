/** Results follow a reordering of the nodes or of the edges. */
import type { HostRandom } from "../../data/core/host-random.js";
import { axis, type Axis } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { is, type Node, typeText } from "../../ir/node.js";
import { sameSize, sizeVariables } from "../../ir/size.js";
import { allValuesAt, jitter, valuesAt } from "../point.js";
import { inapplicable, NEEDS_GRAPH, type Probe, type Property } from "../trial.js";
import { undecided, type Verdict } from "../trial.js";
import { agreement, F64 } from "./agreement.js";
import { breaksTies, growsWith, tiedToPositions } from "./order-dependence.js";

/** Moves position k of `along` to `places[k]`, in the axes and in the values of an index. */
function permute(value: HostTensor, node: Node, along: Axis, places: Int32Array): HostTensor {
  const { data, shape } = value;
  const moved = data.slice();
  const [isMoving, isIndex] = [
    node.axes.map((a) => growsWith(a, along)),
    growsWith(node.into, along),
  ];
  data.forEach((element, at) => {
    let to = 0;
    for (let k = shape.length - 1, stride = 1; k >= 0; stride *= shape[k--]) {
      const coordinate = Math.floor(at / stride) % shape[k];
      to += stride * (isMoving[k] ? places[coordinate] : coordinate);
    }
    moved[to] = isIndex ? places[element] : element;
  });
  return new HostTensor(moved, shape);
}

/**
 * All data moves with the axis: the graph, parameters for each node, and what the host computed,
 * which may rightly depend on the order, as the sign of an eigenvector does.
 */
function followsPermutation(outputs: Probe, along: Axis, random: HostRandom): Verdict {
  const probe = { ...outputs, point: jitter(outputs.point, random) };
  const roots = [...probe.results.values()];
  const tied = tiedToPositions(roots, along);
  if (tied) return inapplicable(tied);
  const base = allValuesAt(probe.point, roots);
  const data = [...base.keys()].filter((node) => is(node, "leaf") || is(node, "host"));
  const isDerived = (axis?: Axis) => growsWith(axis, along) && !sameSize(axis!.size, along.size);
  const odd = [...roots, ...data].find((node) => [...node.axes, node.into].some(isDerived));
  if (odd) return inapplicable(`${typeText(odd)} has an axis derived from the ${along.name}s`);

  const length = probe.point.sizes.get(along.name);
  if (length === undefined) return inapplicable(`the results do not read the ${along.name}s`);
  if (length < 2) return undecided(`there were no two ${along.name}s to exchange`);
  const drawn = random.permutation(length);
  const places = drawn.every((place, k) => place === k) ? drawn.reverse() : drawn;
  const back = places.map((_, k) => places.indexOf(k));
  const moved = new Map<Node, HostTensor>(
    data.map((node) => [node, permute(base.get(node)!, node, along, places)]),
  );
  const after = valuesAt(probe.point, roots, { given: (node) => moved.get(node) });
  const verdict = agreement(
    probe,
    [
      { how: "in the given order", values: roots.map((root) => base.get(root)!) },
      {
        how: `with the ${along.name}s in the order ${back.join(", ")}`,
        values: after.map((value, k) => permute(value, roots[k], along, back)),
      },
    ],
    F64,
  );
  const isExcused = verdict.outcome === "violated" && breaksTies(base);
  return isExcused ? undecided("a tie was broken by position") : verdict;
}

/** A typed graph has an axis for each type and relation, which are reordered one at a time. */
function followsEach(outputs: Probe, axes: readonly Axis[], random: HostRandom): Verdict {
  const verdicts = axes.map(({ size }) =>
    followsPermutation(outputs, axis(sizeVariables(size)[0]), random),
  );
  const having = (wanted: Verdict["outcome"]) => verdicts.find(({ outcome }) => outcome === wanted);
  return having("violated") ?? having("held") ?? verdicts[0];
}

export const relabelling: Property = ({ graph, outputs }, random) =>
  graph
    ? followsEach(
        outputs,
        (graph.typed?.types ?? [graph.tensors]).map(({ node }) => node),
        random,
      )
    : NEEDS_GRAPH;

export const edgeOrder: Property = ({ graph, outputs }, random) =>
  graph
    ? followsEach(
        outputs,
        (graph.typed?.relations ?? [graph.tensors]).map(({ edge }) => edge),
        random,
      )
    : NEEDS_GRAPH;
