/** What is compiled, whether it came from a method, a saved run or a file of programs. */
import type { ProgramSpec, Session } from "../../dsl/sessions/session.js";
import type { Modules } from "../../dsl/tree.js";
import type { Graph } from "../../graph/graph.js";
import { is, type Node } from "../../ir/node.js";
import type { Manifest } from "../runtime/manifest.js";

export interface NamedProgram extends ProgramSpec {
  readonly name: string;
  readonly doc?: string;
}

export interface Subject {
  readonly name: string;
  readonly doc?: string;
  readonly programs: readonly NamedProgram[];
  /** Names the weights by their paths. */
  readonly modules: Modules;
  /** Holds the values of weights and constants. */
  readonly session: Session;
  /** The graph that callers replace with their own. */
  readonly graph?: Graph;
  /** The name of a leaf that callers supply, and nothing for any other. */
  inputName(leaf: Node<"leaf">): string | undefined;
  /** The doc comment of each input, by its name. */
  readonly inputDocs?: ReadonlyMap<string, string>;
  /** For a method: what tells the graph that it may have derived constants from. */
  readonly graphDigest?: () => number;
  /** Whether a result that is not finite is an error. */
  readonly finite: boolean;
  /** The programs that `train` runs in turn, each until its counter reaches `steps`. */
  readonly training?: readonly { program: string; steps: number; counter: Node }[];
  /** The number of nodes that its weights were trained for, where later ones may follow. */
  readonly knownNodes?: number;
  readonly laterOptions?: Manifest["laterOptions"];
  /** What the bundle leaves out, and why. */
  readonly notes: readonly string[];
}

/** The names under which the runtime fills a graph's leaves. */
export function graphParts(graph: Graph): Map<Node, string> {
  const { x, source, target, weight, graphOfNode, edgeFeatures } = graph;
  const features = is(x.node, "sparse") ? x.node.inputs : [x.node];
  const featureNames = ["features", "featureRow", "featureColumn"];
  return new Map([
    ...features.map((node, k) => [node, featureNames[k]] as const),
    ...Object.entries({
      source,
      target,
      weight,
      graphOfNode,
      ...(edgeFeatures && { edgeFeatures }),
    }).map(([name, { node }]) => [node, name] as const),
  ]);
}

/** Gives each caller a name of its own: the one that it wants, or that with a number. */
export function namer(taken: Iterable<string> = []): (wanted: string) => string {
  const used = new Set(taken);
  return (wanted) => {
    let name = wanted;
    for (let number = 2; used.has(name); number++) name = `${wanted}${number}`;
    used.add(name);
    return name;
  };
}
