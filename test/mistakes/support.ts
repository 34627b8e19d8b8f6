import { readFileSync } from "node:fs";
import { generateDataset, method } from "arcgrad";
import { prepare } from "../../src/train/prepare.js";
import { reviewModel } from "../../src/train/warnings/program/review.js";

export const data = generateDataset({ nodes: 12, features: 4, classes: 2 });

/** What training would find in the expressions. It only builds them. */
export const mistakesOf = (subject, given = data, settings = {}) =>
  reviewModel(prepare(subject, given, { evaluate: false, ...settings }))();

export const mistakesIn = (build, defaults = {}) => mistakesOf(method(defaults, build));

/** The source of each line that a message names. */
export const linesNamed = (message) =>
  [...message.matchAll(/at (\/\S+\.ts):(\d+)/g)]
    .map(([, file, line]) => readFileSync(file, "utf8").split("\n")[line - 1])
    .join("\n");
