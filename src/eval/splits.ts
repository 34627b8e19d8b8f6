import { type Dataset, type Split, UNLABELLED } from "../data/dataset.js";
import { HostRandom } from "../data/host-random.js";
import { ArcgradError } from "../ir/errors.js";

const PERCENTAGES = /^\d+(\.\d+)?(\/\d+(\.\d+)?){1,2}$/;

/** The stored splits if there are any. Else most labels train for graphs, and few for nodes. */
export function defaultProtocol(dataset: Dataset): string {
  if (dataset.splits.length > 0) return "public";
  return dataset.level === "graph" ? "80/10/10" : "10/10/80";
}

/**
 * "public" gives stored split number `seed` modulo their count. "A/B/C" draws those percentages
 * for training, validation and test, and "A/B" for training and test. Unlabelled items are left out.
 */
export function chooseSplit(dataset: Dataset, protocol: string, seed: number): Split {
  const { labels, name } = dataset;
  if (!labels) {
    throw new ArcgradError(`${name} has no labels to split. Add labels, or skip the evaluation.`);
  }
  if (!Number.isSafeInteger(seed)) {
    throw new ArcgradError(`The seed is ${seed}. Give a whole number, such as 0.`);
  }
  const split =
    protocol === "public"
      ? storedSplit(dataset, labels, seed)
      : randomSplit(labels, parsePercentages(protocol), seed);
  if (split.train.length > 0 && split.test.length > 0) return split;
  const emptyPart = split.train.length === 0 ? "train" : "test";
  throw new ArcgradError(
    `The split "${protocol}" of ${name} leaves no labelled ${dataset.level} to ${emptyPart} on. ` +
      "Give that part a larger percentage, as in 50/50.",
  );
}

const keepLabelled = (items: Int32Array, labels: Int32Array) =>
  items.filter((item) => labels[item] !== UNLABELLED);

function storedSplit(dataset: Dataset, labels: Int32Array, seed: number): Split {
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

function parsePercentages(protocol: string): { train: number; validation: number } {
  if (!PERCENTAGES.test(protocol)) {
    throw new ArcgradError(
      `Unknown split "${protocol}". Use "public", or percentages such as 10/10/80 ` +
        "(train/validation/test) or 10/90 (train/test).",
    );
  }
  const parts = protocol.split("/").map(Number);
  const total = Number(parts.reduce((sum, part) => sum + part).toFixed(6));
  if (total !== 100) {
    throw new ArcgradError(`The split "${protocol}" adds up to ${total}. Make it add up to 100.`);
  }
  return { train: parts[0], validation: parts.length === 3 ? parts[1] : 0 };
}

function randomSplit(
  labels: Int32Array,
  percent: { train: number; validation: number },
  seed: number,
): Split {
  const items = keepLabelled(new HostRandom(seed).permutation(labels.length), labels);
  const trainEnd = Math.round((items.length * percent.train) / 100);
  const validationEnd = Math.round((items.length * (percent.train + percent.validation)) / 100);
  return {
    train: items.slice(0, trainEnd).sort(),
    validation: items.slice(trainEnd, validationEnd).sort(),
    test: items.slice(validationEnd).sort(),
  };
}
