/** Parts of a model that training never reaches: parameters, dropout and batch norms. */
import { activeNodes } from "../../../autodiff/differentiate.js";
import { ifMeant, isMarked } from "../../../dsl/mistakes/marks.js";
import type { DropoutUse } from "../../../dsl/mistakes/notebook.js";
import { parametersOf } from "../../../dsl/tree.js";
import { callerOfFile } from "../../../ir/frames.js";
import { is, type Node } from "../../../ir/node.js";
import { listed } from "../../../ir/quote.js";
import { leavesOf } from "../../../ir/traverse.js";
import { phasesOf } from "../../model.js";
import { at, downstream, type Survey } from "./survey.js";

/** A driver may train by programs of its own, so what it leaves alone is known only after a run. */
export const hasDriver = ({ built }: Survey): boolean =>
  phasesOf(built.model).some(({ driver }) => driver);

const isChanged = (survey: Survey, variable: Node): boolean =>
  survey.updates.has(variable) || (hasDriver(survey) && survey.notebook.written.has(variable));

const isLoaded = ({ built }: Survey, variable: Node): boolean =>
  built.model.weights?.some((weight) => weight.variable.node === variable) ?? false;

/** A step of one's own may update a parameter by a gradient that is all zeros. */
function isTrained(survey: Survey, parameter: Node): boolean {
  const next = survey.updates.get(parameter);
  if (!next || survey.users.has(parameter)) return isChanged(survey, parameter);
  return leavesOf([next]).some(
    (leaf) => leaf !== parameter && leaf.axes.length > 0 && leaf.op.leaf.role !== "state",
  );
}

export function untrainedWarnings(survey: Survey): string[] {
  const byLine = new Map<string, [string, Node][]>();
  const behindOutputs = new Set(survey.outputs);
  for (const [path, node] of survey.variables) {
    if (node.op.leaf.role !== "parameter" || !behindOutputs.has(node)) continue;
    if (isTrained(survey, node) || isLoaded(survey, node)) continue;
    if (survey.isMeant("untrained", node)) continue;
    byLine.set(at(node.origin), [...(byLine.get(at(node.origin)) ?? []), [path, node]]);
  }
  return [...byLine].map(([line, found]) => {
    const cure = found.some(([, node]) => survey.users.has(node))
      ? "The loss reads them only behind stopGradient() or a choice, or `parameters` leaves them out: let the gradient through."
      : "No loss reads them: use them in the loss, or leave them out of the embedding.";
    return (
      `No gradient or update reaches the parameters ${listed(found.map(([path]) => path))} (made ` +
      `${line}), so the embedding uses their untrained starting values. ${cure} ` +
      ifMeant("untrained", "layer")
    );
  });
}

const MODE_CURE =
  "In the loss, encode inTraining(graph, key) or views(), and hand that graph's mode on. " +
  ifMeant("evaluationMode", "layer");

/** The line that called `dropout`, in a layer of the library or in the user's code. */
const callerOf = ({ origin }: DropoutUse): string | undefined =>
  callerOfFile(origin, "nn/dropout.");

/** Outside a layer, as in `encode.outputs`, only the line tells one dropout from another. */
function isSameDropout(a: DropoutUse, b: DropoutUse): boolean {
  if (a.rate !== b.rate || (a.layer && b.layer && a.layer !== b.layer)) return false;
  return callerOf(a) === callerOf(b);
}

function idleDropouts(survey: Survey): DropoutUse[] {
  const uses = [...survey.notebook.dropouts];
  const running = uses.filter(
    ({ mask }) => mask && (hasDriver(survey) || survey.isIn("all", mask)),
  );
  const idle = uses.filter(
    (use) =>
      !use.mask && survey.users.has(use.input) && !running.some((x) => isSameDropout(use, x)),
  );
  if (idle.length === 0) return [];
  // A frozen part is meant to run as in evaluation.
  const active = activeNodes(survey.losses, survey.updates.keys());
  return idle.filter(({ input, layer }) => {
    const own = Object.values(parametersOf(layer ?? {})).map(({ node }) => node);
    if (own.length > 0 && !own.some((node) => active.has(node))) return false;
    if (layer && isMarked("evaluationMode", layer)) return false;
    const learns = [input, ...survey.users.get(input)!].some((node) => active.has(node));
    return learns && !survey.isMeant("evaluationMode", input);
  });
}

/** For each batch norm that learns while its statistics stand still, where it is applied. */
function idleNorms(survey: Survey): Node[] {
  return [...survey.variables].flatMap(([path, mean]) => {
    const scale = survey.variables.get(path.replace(/running\.mean$/, "scale"));
    if (!scale || scale === mean || !survey.updates.has(scale)) return [];
    if (isChanged(survey, mean) || isLoaded(survey, mean)) return [];
    if (survey.isMeant("evaluationMode", mean)) return [];
    const order = survey.users.has(mean) ? survey.forward : survey.outputs;
    const readers = [...downstream(order, (node) => node === mean)];
    // A moving average copies its nodes with their lines. Only its result has the line of the call.
    const ofAverage = scale.op.leaf.role === "state" && readers.find((x) => is(x, "stopGradient"));
    if (ofAverage) return ofAverage;
    return readers.find((node) => is(node, "map") && node.axes.length > 1) ?? [];
  });
}

export function modeWarnings(survey: Survey): string[] {
  // An encoder is applied in the loss last, and there lies the cure.
  const lastUses = new Map(idleDropouts(survey).map((use) => [use.layer ?? callerOf(use), use]));
  const dropouts = [...lastUses.values()].map(
    ({ origin }) =>
      `The dropout ${at(origin)} never runs in training mode, so it drops nothing. ${MODE_CURE}`,
  );
  const norms = idleNorms(survey).map(
    ({ origin }) =>
      `The batch norm ${at(origin)} never runs in training mode, so it has no statistics and ` +
      `normalises nothing. ${MODE_CURE}`,
  );
  return [...dropouts, ...norms];
}
