import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { type Assignment, index, type Lengths, sizesOf, tensor } from "../dsl/variable.js";
import { axis, type Axis } from "../ir/axis.js";
import { HostTensor } from "../ir/host-tensor.js";
import { fail } from "../ir/origin.js";
import { checkGraph, type GraphArrays } from "./check-graph.js";
import { checkEdgeFeatures } from "./edge-data.js";
import { edgeMembers } from "./edge-features.js";
import { featureTensor } from "./feature-tensor.js";
import type { DenseMatrix } from "./graph-data.js";
import type { Graph } from "./graph.js";
import { largestGraph } from "./largest-graph.js";
import { evaluation } from "./mode.js";

/** A graph whose data can be exchanged without compiling anything again. */
export interface InputGraph extends Graph {
  /** Assignments that put another graph, with the same number of features, in this one's place. */
  assign(arrays: GraphArrays): Assignment[];
}

const node = axis("node");

function edgeFeatures(first: DenseMatrix, edge: Axis<"edge">, lengths: Lengths) {
  const valuesOf = ({ rows, columns, values }: DenseMatrix) =>
    new HostTensor(values, [rows, columns]);
  const rows = tensor(valuesOf(first), [edge, axis("edgeFeature", first.columns)], {
    label: "edgeFeatures",
    lengths,
  });
  // Only a program that reads them may refuse another width or none, so the session checks the shape.
  function assign(arrays: GraphArrays, next: Lengths): Assignment {
    const none = { rows: arrays.source.length, columns: 0, values: new Float32Array() };
    const value = valuesOf(checkEdgeFeatures(arrays, first.columns) ?? none);
    return { variable: rows, value, sizes: sizesOf(next) };
  }
  return { rows, assign };
}

/** Makes the tensors of a graph. Features are held sparse if they mostly are, or if you say so. */
export function createGraph(arrays: GraphArrays, options: { sparse?: boolean } = {}): InputGraph {
  warnUnknown("createGraph", options, ["sparse"]);
  const data = checkGraph(arrays);
  const { rows, columns } = data.features;
  const [edge, graph, feature] = [axis("edge"), axis("graph"), axis("feature", columns)];
  const features = featureTensor(data.features, [node, axis("entry"), feature], options.sparse);
  const lengths = { node: rows, graph: data.graphs };
  const source = index(data.source, [edge], node, { label: "source", lengths });
  const target = index(data.target, [edge], node, { label: "target", lengths });
  const weight = tensor(data.weight, [edge], { label: "weight", lengths });
  const graphOfNode = index(data.graphOfNode, [node], graph, {
    label: "graphOfNode",
    lengths: { ...lengths, ...largestGraph(data) },
  });
  const firstRows = checkEdgeFeatures(arrays);
  const ofEdges = firstRows && edgeFeatures(firstRows, edge, lengths);

  function assign(other: GraphArrays): Assignment[] {
    const next = checkGraph(other);
    if (next.features.columns !== columns) {
      const widths = `${columns} features, but this graph has ${next.features.columns}`;
      fail("graph", `the model was built for ${widths}; build another with createGraph()`);
    }
    const nextLengths = { node: next.features.rows, graph: next.graphs };
    return [
      ...features.assign(next.features),
      source.assign(next.source, nextLengths),
      target.assign(next.target, nextLengths),
      weight.assign(next.weight, nextLengths),
      graphOfNode.assign(next.graphOfNode, { ...nextLengths, ...largestGraph(next) }),
      ...(ofEdges ? [ofEdges.assign(other, nextLengths)] : []),
    ];
  }

  const tensors = { x: features.x, source, target, weight, graphOfNode };
  const members = ofEdges && edgeMembers(tensors, ofEdges.rows);
  return { node, edge, feature, graph, ...tensors, ...members, mode: evaluation, assign };
}
