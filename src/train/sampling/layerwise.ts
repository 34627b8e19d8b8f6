/** Inference on a graph whose activations do not fit the device: a layer and a part at a time. */
import { pickEdgeRows } from "../../data/core/batching.js";
import { assumedElements } from "../../compiler/estimate.js";
import { isFolding } from "../../compiler/passes/cuts.js";
import { GraphParts, type Part } from "../../data/subgraphs/graph-parts.js";
import type { CompiledProgram, Session } from "../../dsl/sessions/session.js";
import { type AnyTensor, Tensor } from "../../dsl/tensor.js";
import type { Scalar } from "../../dsl/types.js";
import { type AnyVariable, type Assignment, Variable } from "../../dsl/variable.js";
import { createGraph, type InputGraph } from "../../graph/create-graph.js";
import type { GraphData } from "../../graph/graph-data.js";
import type { Graph } from "../../graph/graph.js";
import { type HostArray, HostTensor } from "../../ir/host-tensor.js";
import { is, type Node } from "../../ir/node.js";
import { leavesOf, topologicalOrder } from "../../ir/traverse.js";
import { counting } from "../tasks/batches.js";
import { formOf } from "./locality.js";
import { type Pass, planPasses } from "./passes.js";

interface CompiledPass extends Pass {
  readonly program: CompiledProgram<readonly [AnyTensor, Scalar]>;
  readonly reads: ReadonlySet<Node>;
  /** The most nodes in a part. */
  readonly size: number;
}

type Results = Map<AnyVariable, HostTensor>;

const NO_EDGES = { source: new Int32Array(), target: new Int32Array() };

const widthOf = ({ shape }: HostTensor): number => shape.slice(1).reduce((a, b) => a * b, 1);

/** The bytes that a node adds to the widest tensor which a pass may store. */
function widestRow(output: Node): number {
  const isStored = (node: Node) => node === output || is(node, "leaf") || isFolding(node);
  const rows = topologicalOrder([output]).filter((x) => formOf(x) === "nodes" && isStored(x));
  return 4 * Math.max(1, ...rows.map(({ axes }) => assumedElements(axes.slice(1))));
}

function withRows(like: HostTensor, rows: number): HostTensor {
  const ArrayType = like.data.constructor as new (length: number) => HostArray;
  return new HostTensor(new ArrayType(rows * widthOf(like)), like.shape.with(0, rows));
}

function rowsOf(all: HostTensor, nodes: Int32Array): HostTensor {
  const [picked, width] = [withRows(all, nodes.length), widthOf(all)];
  nodes.forEach((node, k) =>
    picked.data.set(all.data.subarray(node * width, (node + 1) * width), k * width),
  );
  return picked;
}

/** Gives what the whole graph would give, up to rounding. `graph` must hold `data` meanwhile. */
export class Layerwise {
  private readonly parts: GraphParts;
  /** Tensors of their own, so that the parts leave those of the whole graph as they are. */
  private readonly part: InputGraph;
  private readonly plans = new Map<Node, CompiledPass[]>();

  constructor(
    private readonly session: Session,
    private readonly graph: Graph,
    private readonly data: GraphData,
    private readonly size: number,
  ) {
    this.parts = new GraphParts(data);
    const features = this.parts.featuresOf(counting(1));
    const edgeFeatures = pickEdgeRows(data, NO_EDGES.source);
    const sparse = is(graph.x.node, "sparse");
    this.part = createGraph({ features, ...NO_EDGES, edgeFeatures }, { sparse });
  }

  async collect({ node }: Tensor): Promise<HostTensor> {
    const passes = this.plans.get(node) ?? (await this.compile(node));
    this.plans.set(node, passes);
    const results: Results = new Map();
    for (const [k, pass] of passes.entries()) {
      for (const result of results.keys()) {
        if (!passes.slice(k).some(({ reads }) => reads.has(result.node))) results.delete(result);
      }
      results.set(pass.result, await this.run(pass, results));
      pass.program.release();
    }
    return results.get(passes[passes.length - 1].result)!;
  }

  private async compile(root: Node): Promise<CompiledPass[]> {
    const compiled = planPasses(root, this.graph, this.part).map(async (pass) => {
      // A pass that only counts nodes or edges reads nothing else that shows their numbers.
      const witness = (pass.over === "whole" ? this.graph : this.part).weight.sum();
      const program = await this.session.compile({ outputs: [new Tensor(pass.output), witness] });
      // A part's last node brings its neighbours along, so some room is left for those.
      const fitting = Math.floor((0.9 * this.session.bufferBytes) / widestRow(pass.output));
      const size = Math.max(1, Math.min(this.size, fitting));
      return { ...pass, program, size, reads: new Set<Node>(leavesOf([pass.output])) };
    });
    return Promise.all(compiled);
  }

  private async run(pass: CompiledPass, results: Results): Promise<HostTensor> {
    const { over, program, reads, size } = pass;
    const inputs = [...results].filter(([{ node }]) => reads.has(node));
    if (over === "whole") {
      return (await program.run(inputs.map(([input, value]) => input.assign(value))))[0];
    }
    let all: HostTensor | undefined;
    let done = 0;
    for (const part of over === "nodes"
      ? this.ranges(size)
      : this.parts.withNeighbours(size, over === "incident")) {
      const earlier = inputs.map(([input, value]) =>
        input.assign(formOf(input.node) === "fixed" ? value : rowsOf(value, part.nodes)),
      );
      const [rows] = await program.run([...this.assignments(part, reads), ...earlier]);
      all ??= withRows(rows, this.data.features.rows);
      all.data.set(rows.data.subarray(0, part.owned * widthOf(rows)), done * widthOf(rows));
      done += part.owned;
    }
    return all!;
  }

  private *ranges(size: number): Generator<Part & { owned: number }> {
    const all = counting(this.data.features.rows);
    for (let first = 0; first < all.length; first += size) {
      const nodes = all.subarray(first, first + size);
      yield { nodes, owned: nodes.length, ...NO_EDGES };
    }
  }

  private assignments({ nodes, ...edges }: Part, reads: ReadonlySet<Node>): Assignment[] {
    const { x, source, target, weight, edgeFeatures } = this.part;
    const lengths = { node: nodes.length };
    if (leavesOf([x.node]).some((leaf) => reads.has(leaf))) {
      return this.part.assign({ features: this.parts.featuresOf(nodes), ...edges });
    }
    // Copying features that the pass does not read would take most of its time.
    const weights = edges.weight ?? new Float32Array(edges.source.length).fill(1);
    const values = [edges.source, edges.target, weights, edges.edgeFeatures?.values ?? []];
    return [source, target, weight, edgeFeatures].flatMap((tensor, k) =>
      tensor ? new Variable(tensor.node).assign(values[k], lengths) : [],
    );
  }
}
