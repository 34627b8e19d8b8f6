/** A loss that compares an expression with itself: by a difference, a cosine or unit rows. */
import { ifMeant, isMarked } from "../../../dsl/mistakes/marks.js";
import { cosine, normalize } from "../../../dsl/rows.js";
import { Tensor } from "../../../dsl/tensor.js";
import { is, type Node } from "../../../ir/node.js";
import { dependencyOrder } from "../../../ir/traverse.js";
import { at, downstream, isMap, type Survey } from "./survey.js";

type Rows = Tensor<[string, string]>;

const bare = (node: Node): Node => (is(node, "stopGradient") ? bare(node.inputs[0]) : node);

/** x, if the node is x times a factor for each row. */
const unscaled = (node?: Node): Node | undefined =>
  node && isMap(node, "mul") && is(node.inputs[1], "view") ? node.inputs[0] : undefined;

/** x, if the node is `normalize(x)`. Equal expressions are one node, so building it again tells. */
function normalized(node: Node): Node | undefined {
  const x = unscaled(unscaled(bare(node)));
  return x && normalize(new Tensor(x) as Rows).node === bare(node) ? bare(x) : undefined;
}

/** A squared length goes on to every pair or edge when it is a term of a distance. */
function isSpread(node: Node, survey: Survey, steps = 4): boolean {
  return survey.users.get(node)!.some((user) => {
    if (is(user, "gather") || (is(user, "view") && user.axes.length > node.axes.length))
      return true;
    return steps > 0 && !is(user, "reduce") && isSpread(user, survey, steps - 1);
  });
}

/** Whether the node is `eye`, or the one-hot code of `arange`, and so neither shifted nor negated. */
function isDiagonal(node: Node): boolean {
  if (isMap(node, "toF32")) return isDiagonal(node.inputs[0]);
  if (isMap(node, "less")) return is(node.inputs[0], "constant") && isDiagonal(node.inputs[1]);
  const isCounter = (x: Node): boolean => is(is(x, "view") ? x.inputs[0] : x, "iota");
  return isMap(node, "equal") && node.inputs.every(isCounter);
}

/** Whether the node takes its positive pairs from the diagonal of U Uᵀ, for unit rows U. */
function picksOwnSimilarity(node: Node): boolean {
  const picks = isMap(node, "select")
    ? node.inputs.slice(0, 1)
    : isMap(node, "mul")
      ? node.inputs
      : [];
  if (!picks.some(isDiagonal)) return false;
  const terms = dependencyOrder(node.inputs.slice(0, 2), (x) => (is(x, "map") ? x.inputs : []));
  return terms.some((term) => {
    if (!is(term, "contract")) return false;
    const [u, v] = term.inputs.map((x) => normalized(is(x, "view") ? x.inputs[0] : x));
    return u !== undefined && u === v;
  });
}

function comparesWithItself(node: Node, survey: Survey): boolean {
  if (picksOwnSimilarity(node)) return true;
  if (isMap(node, "sub")) return node.axes.length > 1 && node.inputs[0] === node.inputs[1];
  if (!is(node, "reduce") || node.op.reducer !== "sum" || !isMap(node.inputs[0], "mul"))
    return false;
  const factors = node.inputs[0].inputs;
  const [a, b] = factors.map(unscaled);
  if (a && b && bare(a) === bare(b)) {
    if (survey.users.has(cosine(new Tensor(a) as Rows, new Tensor(b) as Rows).node)) return true;
  }
  const [u, v] = factors.map(normalized);
  return u !== undefined && u === v && !isSpread(node, survey);
}

/** `explained` are draws whose shared key is reported already. */
export function sameViewWarnings(survey: Survey, explained: readonly Node[]): string[] {
  const known = downstream(
    survey.forward,
    (node) => explained.includes(node) || isMarked("sameViews", node.origin),
  );
  const found = survey.forward.find(
    (node) =>
      survey.learned.has(node) &&
      !known.has(node) &&
      !node.origin.derivation &&
      comparesWithItself(node, survey) &&
      !survey.isMeant("sameViews", node),
  );
  if (!found) return [];
  return [
    `The two views that are compared ${at(found.origin)} are the same expression, so they agree ` +
      "whatever is learned. Make each with its own key, as const [a, b] = views(graph, rates, key) " +
      `does, and encode both. ${ifMeant("sameViews", "loss")}`,
  ];
}
