import { described } from "../../dsl/checks.js";
import { type Dataset, type Split, UNLABELLED } from "../core/dataset.js";
import { HostRandom } from "../core/host-random.js";
import { ArcgradError } from "../../ir/errors.js";

const PERCENTAGES = /^\d+(\.\d+)?(\/\d+(\.\d+)?){1,2}$/;
const SHOTS = /^(\d+)-shot(?:(?:\/(rest|\d+(?:\.\d+)?))?\/(\d+(?:\.\d+)?))?$/;
const BALANCED = "balanced:";
const PROTOCOLS =
  '"public", percentages such as 10/10/80 (train/validation/test) or 10/90 (train/test), ' +
  "balanced:60/20/20, 5-shot, for a set of graphs 10-fold, or for SMILES scaffold";

/** Nodes, graphs or, without a level, images. */
type Items = Pick<Dataset, "name" | "labels" | "targets" | "labelSets" | "splits"> & {
  readonly level?: Dataset["level"];
  readonly format?: string;
};

/** Without classes, every item of which something is known counts as one of the class 0. */
function labelsToSplitBy(
  { labels, targets, labelSets, name }: Items,
  protocol: string,
): Int32Array {
  if (labels) return labels;
  const { columns, values } = labelSets ?? { columns: 1, values: targets };
  if (!values) {
    throw new ArcgradError(`${name} has no labels to split. Add labels, or skip the evaluation.`);
  }
  if (SHOTS.test(protocol) || protocol.startsWith(BALANCED)) {
    throw new ArcgradError(
      `The split ${described(protocol)} draws from each class, but ${name} has no single class ` +
        "for each item. Use percentages, such as 80/10/10.",
    );
  }
  const known = new Int32Array(values.length / columns).fill(UNLABELLED);
  values.forEach((value, at) => {
    if (!Number.isNaN(value)) known[Math.floor(at / columns)] = 0;
  });
  return known;
}

/** The stored splits if there are any. Else most labels train for graphs, and few for nodes. */
export function defaultProtocol(dataset: Items): string {
  if (dataset.splits.length > 0) return "public";
  return dataset.level === "node" ? "10/10/80" : "80/10/10";
}

/**
 * "public" gives stored split number `seed` modulo their count. "A/B/C" draws those percentages
 * for training, validation and test, and "A/B" for training and test. "balanced:A/B/C" trains on
 * equally many of each class. "K-shot" trains on K of each class and tests on the rest; "K-shot/C"
 * and "K-shot/B/C" give percentages of all items, and B may be "rest". Unlabelled items are left out.
 */
export function chooseSplit(dataset: Items, protocol: string, seed: number): Split {
  const [{ name }, labels] = [dataset, labelsToSplitBy(dataset, protocol)];
  if (!Number.isSafeInteger(seed)) {
    throw new ArcgradError(`The seed is ${described(seed)}. Give a whole number, such as 0.`);
  }
  const split =
    protocol === "public" || (protocol === "scaffold" && dataset.format === "smiles")
      ? storedSplit(dataset, labels, seed)
      : randomSplit(labels, protocol, seed);
  if (split.train.length > 0 && split.test.length > 0) return split;
  const emptyPart = split.train.length === 0 ? "train" : "test";
  throw new ArcgradError(
    `The split ${described(protocol)} of ${name} leaves no labelled ${dataset.level ?? "image"} to ${emptyPart} on. ` +
      "Give that part a larger percentage, as in 50/50.",
  );
}

const keepLabelled = (items: Int32Array, labels: Int32Array) =>
  items.filter((item) => labels[item] !== UNLABELLED);

function storedSplit(dataset: Items, labels: Int32Array, seed: number): Split {
  const count = dataset.splits.length;
  if (count === 0) {
    throw new ArcgradError(
      `${dataset.name} comes with no public split. ` +
        `Ask for a random one by its percentages, such as ${defaultProtocol(dataset)}.`,
    );
  }
  const { train, validation, test } = dataset.splits[((seed % count) + count) % count];
  return {
    train: keepLabelled(train, labels),
    validation: keepLabelled(validation, labels),
    test: keepLabelled(test, labels),
  };
}

export function parsePercentages(
  protocol: string,
  expected = PROTOCOLS,
): { train: number; validation: number } {
  if (!PERCENTAGES.test(protocol)) {
    throw new ArcgradError(`Unknown split ${described(protocol)}. Use ${expected}.`);
  }
  const parts = protocol.split("/").map(Number);
  const total = Number(parts.reduce((sum, part) => sum + part).toFixed(6));
  if (total !== 100) {
    throw new ArcgradError(
      `The split ${described(protocol)} adds up to ${total}. Make it add up to 100.`,
    );
  }
  return { train: parts[0], validation: parts.length === 3 ? parts[1] : 0 };
}

function randomSplit(labels: Int32Array, protocol: string, seed: number): Split {
  const items = keepLabelled(new HostRandom(seed).permutation(labels.length), labels);
  const share = (percent: number): number => Math.round((items.length * percent) / 100);
  const parts = (train: Int32Array, rest: Int32Array, validation: number, test = Infinity) => ({
    train: train.toSorted(),
    validation: rest.slice(0, validation).sort(),
    test: rest.slice(validation, validation + test).sort(),
  });

  const [, shots, validation = "0", test] = SHOTS.exec(protocol) ?? [];
  if (shots !== undefined) {
    const [train, rest] = takeFromEachClass(items, labels, Number(shots));
    if (test === undefined) return parts(train, rest, 0);
    const tested = share(Number(test));
    const validated = validation === "rest" ? rest.length - tested : share(Number(validation));
    if (validated >= 0 && validated + tested <= rest.length) {
      return parts(train, rest, validated, tested);
    }
    throw new ArcgradError(
      `The split ${described(protocol)} asks for more than the ${rest.length} items that the shots leave. ` +
        "Lower its percentages.",
    );
  }
  if (protocol.startsWith(BALANCED)) {
    const percent = parsePercentages(protocol.slice(BALANCED.length));
    const [train, rest] = takeFromEachClass(
      items,
      labels,
      share(percent.train / new Set(items.map((item) => labels[item])).size),
    );
    return parts(train, rest, share(percent.validation));
  }
  const percent = parsePercentages(protocol);
  const trained = share(percent.train);
  const validated = share(percent.train + percent.validation) - trained;
  return parts(items.subarray(0, trained), items.subarray(trained), validated);
}

/** The first `count` items of each class, or all of a smaller one, and then the other items. */
function takeFromEachClass(items: Int32Array, labels: Int32Array, count: number): Int32Array[] {
  const seen: number[] = [];
  const rank = items.map((item) => (seen[labels[item]] = (seen[labels[item]] ?? 0) + 1));
  return [items.filter((_, k) => rank[k] <= count), items.filter((_, k) => rank[k] > count)];
}
