/** Tensors that grow with the square of the graph, and that the compiler cannot stream. */
import { wasmTarget } from "../../../backends/wasm/target.js";
import { compile, rewriteAlgebra } from "../../../compiler/compile.js";
import { canBlock, sumsTestedForEquality } from "../../../compiler/passes/cuts.js";
import { ifMeant } from "../../../dsl/mistakes/marks.js";
import type { Axis } from "../../../ir/axis.js";
import { is, type Node, typeText } from "../../../ir/node.js";
import type { OperationKind } from "../../../ir/operations.js";
import { type Program, rootsOf } from "../../../ir/program.js";
import { topologicalOrder } from "../../../ir/traverse.js";
import { edgeVariables } from "./dropped-edges.js";
import { at, downstream, isMap, type Survey } from "./survey.js";

const ROWS = "Take the rows that you need before the product, as in dot(a.gather(i), b.gather(j)).";
const REDUCE = "Reduce it along its own axes first, with sum, logSumExp, topK or a matmul.";

type Cause = readonly [what: string, cure: string];

const READERS: Partial<Record<OperationKind, Cause>> = {
  gather: ["is gathered from", ROWS],
  argsort: ["is sorted", "For the largest few of each row, use topK(), which streams."],
  reshape: ["is reshaped", REDUCE],
  window: ["is sliced, padded or joined", "Reduce each part on its own, and join the results."],
  segment: [
    "is reduced by an index",
    "Reduce its other axis first, or the rows before the product.",
  ],
  host: ["is given to a host call", REDUCE],
};
const OUTPUT: Cause = ["is an output or a variable's next value", "Keep its factors instead."];
const SQUARED: Cause = [
  "is multiplied by another such",
  "Regroup the product: A (B x), not (A B) x.",
];
const MAXIMUM: Cause = [
  "has the gradient of a maximum taken through it",
  "Use logSumExp, or put stopGradient() on the maximum.",
];
const BUILT: Cause = [
  "is built by an index and read in full",
  "Work on the list of edges, as propagate() does, or gather the rows before the product.",
];

/** They are gone before the compiler decides what to stream. */
const TRANSPARENT: readonly OperationKind[] = ["stopGradient", "alias", "custom", "track"];

interface Suspect {
  readonly tensor: Node;
  /** The operation that needs it whole. */
  readonly reader: Node;
  readonly cause: Cause;
}

function suspectsIn(
  program: Program,
  isSquare: (node: Node) => boolean,
  survey: Survey,
): Suspect[] {
  const roots = rootsOf(program);
  const order = topologicalOrder(roots);
  if (!order.some(isSquare)) return [];
  const suspects: Suspect[] = roots
    .filter(isSquare)
    .map((tensor) => ({ tensor, reader: tensor, cause: OUTPUT }));
  const built: Suspect[] = [];
  for (const reader of order) {
    if (reader.origin.derivation || TRANSPARENT.includes(reader.op.kind)) continue;
    const tensor = reader.inputs.find(isSquare);
    if (tensor && !canBlock(reader)) {
      suspects.push({ tensor, reader, cause: READERS[reader.op.kind] ?? BUILT });
    } else if (is(reader, "contract") && [reader, ...reader.inputs].every(isSquare)) {
      suspects.push({ tensor: reader.inputs[0], reader, cause: SQUARED });
    } else if (isSquare(reader) && !canBlock(reader) && reader.inputs.length > 0) {
      built.push({ tensor: reader, reader, cause: BUILT });
    }
  }
  const inGradient = (node: Node): boolean => !isMap(node, "equal") || !!node.origin.derivation;
  const tested = sumsTestedForEquality(order.filter(inGradient))
    .filter(isSquare)
    .map((tensor) => ({ tensor, reader: tensor, cause: MAXIMUM }));
  const meant = downstream(
    order,
    (node) => isSquare(node) && survey.isMeant("allPairs", node),
    isSquare,
  );
  // The last two kinds are often streamed after all, so they are blamed only for want of another.
  const likeliest = [suspects, built, tested].find((list) => list.length > 0) ?? [];
  return likeliest.filter(({ tensor }) => !meant.has(tensor));
}

/** The first all-pairs tensor on the way to this one. */
function sourceOf(node: Node, isSquare: (node: Node) => boolean): Node {
  const squares = topologicalOrder([node]).filter(isSquare);
  return squares.find((each) => is(each, "contract")) ?? squares[0];
}

/** Makes the test for a size that is a product of two of the `long` lengths. */
function squareFinder(long: readonly string[]): (node: Node) => boolean {
  const degree = ({ size }: Axis): number =>
    Math.max(0, ...size.terms.map((term) => term.variables.filter((x) => long.includes(x)).length));
  return ({ axes }) => axes.reduce((sum, each) => sum + degree(each), 0) > 1;
}

/** `lengths` names further data axes that are as long as a graph has nodes. */
export function allPairsWarnings(survey: Survey, lengths: readonly string[]): string[] {
  const isSquare = squareFinder(["node", ...lengths, ...edgeVariables(survey.all)]);
  const { model, phases } = survey.built;
  const programs: Program[] = [
    ...phases.map(({ loss, updates }) => ({
      outputs: [loss.node],
      updates: new Map(updates.map(({ variable, next }) => [variable.node, next.node])),
    })),
    {
      outputs: [model.embedding ?? [], model.logits ?? []].flat().map(({ node }) => node),
      updates: new Map(),
    },
  ];
  const bySource = new Map<string, string>();
  for (const program of programs) {
    // Each test costs more than the one before, and only the plan says what is stored.
    if (suspectsIn(program, isSquare, survey).length === 0) continue;
    const suspects = suspectsIn(rewriteAlgebra(program), isSquare, survey);
    if (suspects.length === 0) continue;
    const { slots, outputs } = compile(program, wasmTarget);
    if (![...slots.flat(), ...outputs, ...program.updates.keys()].some(isSquare)) continue;
    for (const { tensor, reader, cause } of suspects) {
      const source = sourceOf(tensor, isSquare);
      const [made, read] = [at(source.origin), at(reader.origin)];
      if (bySource.has(made)) continue;
      bySource.set(
        made,
        `The all-pairs tensor ${typeText(source)} ${made} is stored whole, because it ${cause[0]}` +
          `${read === made ? "" : ` ${read}`}. Its memory grows with the square of the graph: 1.6 GB ` +
          `for 20,000 nodes. ${cause[1]} ${ifMeant("allPairs", "tensor")}`,
      );
    }
  }
  return [...bySource.values()];
}
