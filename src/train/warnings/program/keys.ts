/** Random numbers that are the same in two places, or in every step. */
import { ifMeant, isMarked, type Mistake } from "../../../dsl/mistakes/marks.js";
import type { Draw } from "../../../dsl/mistakes/notebook.js";
import { calledFile, userLines } from "../../../ir/frames.js";
import type { Node } from "../../../ir/node.js";
import { userLine } from "../../../ir/origin.js";
import { leavesOf, topologicalOrder } from "../../../ir/traverse.js";
import { at, downstream, type Survey } from "./survey.js";

const isFixed = ({ key }: Draw): boolean =>
  leavesOf([key]).every(({ op }) => op.leaf.role === "data" && op.leaf.label === "seed");

const isMeant = (survey: Survey, mistake: Mistake, { key, numbers }: Draw): boolean =>
  survey.isMeant(mistake, numbers) ||
  topologicalOrder([key]).some(({ origin }) => isMarked(mistake, origin));

/** Whether the user's code asked for the numbers itself, and not through a layer. */
const isDirect = ({ origin }: Draw): boolean => /^(dsl\/|nn\/dropout\.)/.test(calledFile(origin));

/** One view may go through a layer twice, or through several, and each time brings its mode. */
function clashesWithinMode(first: Draw, second: Draw): boolean {
  const isSameShape = first.numbers === second.numbers;
  if (isSameShape && first.dropout && second.dropout) {
    const { input, output } = first.dropout;
    if (input === second.dropout.input) return false;
    if (topologicalOrder([second.dropout.input]).includes(output)) return true;
  }
  if (!isDirect(first) || !isDirect(second)) return false;
  return !isSameShape || userLine(first.origin) !== userLine(second.origin);
}

/** A helper may be asked for one mask twice: to hide something from the encoder, and to score on it. */
function isInputAndTarget(survey: Survey, { numbers }: Draw): boolean {
  const { forward, learned } = survey;
  const noise = downstream(
    forward,
    (node) => node === numbers,
    (node) => !learned.has(node),
  );
  const readers = forward.filter(
    (x) => learned.has(x) && x.inputs.some((input) => noise.has(input)),
  );
  const isInLayer = (node: Node): boolean =>
    /^(graph|nn(?!\/losses))\//.test(calledFile(node.origin)) || survey.isInEncoder(node);
  return readers.some(isInLayer) && !readers.every(isInLayer);
}

function clashes(survey: Survey, first: Draw, second: Draw): boolean {
  if (first.isByValue && second.isByValue && first.numbers !== second.numbers) return false;
  if (first.mode && first.mode === second.mode) return clashesWithinMode(first, second);
  const isRepeat = first.numbers === second.numbers && at(first.origin) === at(second.origin);
  return !isRepeat || !!first.dropout || !isInputAndTarget(survey, first);
}

/** The pairs of draws in the steps that get their numbers from one key: at most one for each key. */
export function sharedDraws(survey: Survey): [Draw, Draw][] {
  const byKey = new Map<Node, Draw[]>();
  const pairs = new Map<Node, [Draw, Draw]>();
  for (const draw of survey.notebook.draws) {
    if (pairs.has(draw.key) || !survey.isIn("all", draw.numbers)) continue;
    const earlier = byKey.get(draw.key) ?? [];
    const other = earlier.find(
      (each) =>
        clashes(survey, each, draw) && ![each, draw].some((x) => isMeant(survey, "sharedKey", x)),
    );
    if (other && !isFixed(draw)) pairs.set(draw.key, [other, draw]);
    byKey.set(draw.key, [...earlier, draw]);
  }
  return [...pairs.values()];
}

/** Two calls of one helper differ only in the lines that called it. */
function placesOf(pair: readonly Draw[]): string {
  const [first, second] = pair.map(({ origin }) => userLines(origin));
  const k = first.findIndex((line, depth) => second[depth] && line !== second[depth]);
  return k < 0 ? `both ${at(pair[0].origin)}` : `at ${first[k]} and at ${second[k]}`;
}

export function sharedKeyWarnings(pairs: readonly [Draw, Draw][]): string[] {
  return pairs.map(([first, second]) => {
    const cure =
      first.mode && first.mode === second.mode
        ? "Give each its own mode, with forPart(mode, 0) and forPart(mode, 1)."
        : "Give each its own key: const [a, b] = key.split().";
    return (
      `One key is used for two draws, ${placesOf([first, second])}. A key always gives the same ` +
      `numbers, so masks, noise or views that should be independent are alike. ${cure} ` +
      ifMeant("sharedKey", "key")
    );
  });
}

/** A solver or a sketch needs some start, and no new one. */
const startsSolver = ({ origin }: Draw): boolean =>
  /^(numerics|nn\/structure)\//.test(calledFile(origin));

/** Numbers that the embedding reads too, such as a random projection, are a part of the model. */
export function fixedNoiseWarnings(survey: Survey): string[] {
  const bySeed = new Map<Node, Draw>();
  for (const draw of survey.notebook.draws) {
    if (!survey.isIn("loss", draw.numbers) || survey.isIn("outputs", draw.numbers)) continue;
    if (!isFixed(draw) || isMeant(survey, "fixedNoise", draw) || startsSolver(draw)) continue;
    const [seed] = leavesOf([draw.key]);
    if (!bySeed.has(seed)) bySeed.set(seed, draw);
  }
  return [...bySeed].map(
    ([seed, { origin }]) =>
      `The loss draws the same random numbers in every step, ${at(origin)}: they come from ` +
      `randomKey() ${at(seed.origin)}, and do not depend on the step's key. Draw from the key that ` +
      `the loss is given: loss: (key) => ... ${ifMeant("fixedNoise", "key")}`,
  );
}
