// One damaged file, which must give valid data or a clear error.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadData } from "../../../src/data/reading/load.js";
import { NODE_FILES } from "../../../src/data/reading/load-options.js";
import { ArcgradError } from "../../../src/ir/errors.js";
import { Dice } from "../dice.js";
import { damage } from "./damage.js";
import { SAMPLES } from "./samples.js";

const FLAGS = [{ directed: true }, { rules: "1.0" }, { bipartite: true }, { header: "no" }];
const LONGEST_MESSAGE = 4000;

const within = (values, low, end) => values.every((value) => value >= low && value < end);

/** The conditions that any data meets. */
function validity(data) {
  if (data.kind === "interactions") {
    const { items, itemIds, start, userIds } = data;
    return [within(items, 0, itemIds.length), start[userIds.length] === items.length];
  }
  const { labels, classes, classNames = [] } = data;
  const labelled = (count) =>
    !labels ||
    (labels.length === count && within(labels, -1, classes) && classNames.length === classes);
  if (data.kind === "images") {
    const { count, height, width, channels, pixels } = data;
    return [pixels.length === count * height * width * channels, labelled(count)];
  }
  // Structural features are computed when first read, which for many nodes takes seconds.
  const isCostly = data.featureSchema.structural && data.graph.features.rows > 1000;
  if (isCostly) return [within(data.graph.source, 0, data.graph.features.rows)];
  const { features, source, target, weight = [], graphs } = data.graph;
  const { rows, columns, values, row, column } = features;
  return [
    rows > 0 && columns > 0 && values.every(Number.isFinite),
    row ? within(row, 0, rows) && within(column, 0, columns) : values.length === rows * columns,
    within(source, 0, rows) && within(target, 0, rows) && within(weight, 0, Infinity),
    !data.nodeIds || new Set(data.nodeIds).size === rows,
    labelled(graphs ?? rows),
  ];
}

/** Writes the files, and gives "read" or "refused". Anything else is thrown. */
async function outcomeOf({ files, options, whole }, folder) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  const paths = NODE_FILES.filter((role) => options[role]).map((role) => [
    role,
    join(folder, options[role]),
  ]);
  const path = whole ? folder : join(folder, Object.keys(files)[0]);
  try {
    const failed = validity(
      await loadData(path, { ...options, ...Object.fromEntries(paths) }),
    ).indexOf(false);
    if (failed >= 0) throw new Error(`The data breaks condition ${failed} of validity.`);
    return "read";
  } catch (error) {
    const isClear =
      error instanceof ArcgradError &&
      error.message.includes(folder) &&
      error.message.length <= LONGEST_MESSAGE;
    if (isClear) return "refused";
    throw error;
  }
}

/** The files stay in `folder`, in place of what it held. The seeds start with each sample unchanged. */
export function runTrial(parser, seed, folder) {
  rmSync(folder, { recursive: true, force: true });
  const samples = SAMPLES[parser];
  const sample = samples[seed % samples.length];
  if (seed < samples.length) return outcomeOf(sample, folder);
  const dice = new Dice(seed);
  const name = dice.pick(Object.keys(sample.files));
  const files = { ...sample.files, [name]: damage(Buffer.from(sample.files[name]), dice) };
  const options = { ...sample.options, ...(dice.chance(1 / 4) && dice.pick(FLAGS)) };
  return outcomeOf({ ...sample, files, options }, folder);
}
