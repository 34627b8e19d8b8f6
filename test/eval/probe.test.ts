import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openSession } from "../../src/dsl/sessions/session.js";
import { fitInSession, fitOnHost } from "../../src/eval/classifiers/fitting.js";
import { LinearModel } from "../../src/eval/classifiers/linear-model.js";
import { accuracy } from "../../src/eval/metrics.js";
import { fitProbe, linearProbe, probeFitting } from "../../src/eval/classifiers/probe.js";

const range = (start, end) => Int32Array.from({ length: end - start }, (_, i) => start + i);

function readFixture(name) {
  const stored = JSON.parse(
    readFileSync(new URL(`fixtures/${name}.json`, import.meta.url), "utf8"),
  );
  const rows = stored.labels.length;
  const validationEnd = stored.trainSize + 70;
  return {
    embeddings: { rows, columns: stored.columns, values: Float32Array.from(stored.values) },
    labels: Int32Array.from(stored.labels),
    classes: Math.max(...stored.labels) + 1,
    split: {
      train: range(0, stored.trainSize),
      validation: range(stored.trainSize, validationEnd),
      test: range(validationEnd, rows),
    },
    fits: stored.fits.map((fit) => ({ ...fit, predictions: Int32Array.from(fit.predictions) })),
  };
}

describe.each(["wide", "shifted", "binary"])("the %s problem", (name) => {
  const { embeddings, labels, classes, split, fits } = readFixture(name);
  const withoutValidation = { ...split, validation: new Int32Array() };

  test("predictions agree with scikit-learn at every strength", () => {
    const model = new LinearModel(embeddings, { kind: "classes", labels, classes }, split.train);
    for (const { strength, predictions } of fits) {
      fitOnHost(model.fit(strength));
      expect(accuracy(model.predict(range(0, labels.length)), predictions)).toBeGreaterThan(98.9);
    }
  });

  test("its weights and bias give its predictions", () => {
    const { weights, bias, predictions } = fitProbe(embeddings, labels, classes, split);
    const { rows, columns } = embeddings;
    const values = Float32Array.from({ length: rows * classes }, (_, at) => {
      const [item, label] = [Math.floor(at / classes), at % classes];
      const row = embeddings.values.subarray(item * columns, (item + 1) * columns);
      const product = row.reduce((sum, x, k) => sum + x * weights.values[k * classes + label], 0);
      return product / (Math.hypot(...row) || 1) + bias[label];
    });
    expect(accuracy({ rows, columns: classes, values }, predictions)).toBe(100);
  });

  test("the probe picks the strength that scikit-learn's fits favour", () => {
    const scores = fits.map((fit) => accuracy(fit.predictions, labels, split.validation));
    const best = fits[scores.indexOf(Math.max(...scores))];
    expect(linearProbe(embeddings, labels, classes, split)).toEqual({
      accuracy: accuracy(best.predictions, labels, split.test),
      validationAccuracy: Math.max(...scores),
      strength: best.strength,
    });
  });

  test("after cross-validation it fits the whole training set", () => {
    const result = linearProbe(embeddings, labels, classes, withoutValidation);
    const scoreOf = (fit) => accuracy(fit.predictions, labels, split.test);
    expect(result.accuracy).toBe(scoreOf(fits.find((fit) => fit.strength === result.strength)));
    expect(result.accuracy).toBeGreaterThan(Math.max(...fits.map(scoreOf)) - 6);
  });

  test("test labels choose nothing", () => {
    const firstTest = split.test[0];
    const wrong = labels.map((label, item) => (item < firstTest ? label : (label + 1) % classes));
    for (const parts of [split, withoutValidation]) {
      const honest = linearProbe(embeddings, labels, classes, parts);
      const misled = linearProbe(embeddings, wrong, classes, parts);
      expect(misled.strength).toBe(honest.strength);
      expect(misled.validationAccuracy).toBe(honest.validationAccuracy);
      expect(misled.accuracy).toBeLessThan(honest.accuracy);
    }
  });
});

describe("awkward input", () => {
  const { embeddings, labels, classes, split } = readFixture("shifted");
  const probe = (values, parts = {}) =>
    linearProbe({ ...embeddings, values }, labels, classes, { ...split, ...parts });

  test("the length of a row does not matter", () => {
    const scaleOf = (place) => 2 ** (30 * ((Math.floor(place / embeddings.columns) % 7) - 3));
    const scaled = embeddings.values.map((value, place) => value * scaleOf(place));
    expect(probe(scaled)).toEqual(probe(embeddings.values));
  });

  test.each([0, 1])("embeddings collapsed to %d predict the commonest class", (constant) => {
    const commonest = accuracy(new Int32Array(labels.length), labels, split.test);
    expect(probe(embeddings.values.map(() => constant)).accuracy).toBe(commonest);
  });

  test("a class may be absent from the training set", () => {
    const train = split.train.filter((item) => labels[item] !== 2);
    const test = split.test.filter((item) => labels[item] !== 2);
    expect(probe(embeddings.values, { train, test }).accuracy).toBeGreaterThan(75);
  });

  test.each([NaN, Infinity])("%d is refused with its row", (value) => {
    const values = embeddings.values.with(5 * embeddings.columns + 1, value);
    expect(() => probe(values)).toThrow(`Row 5 of the embeddings holds ${value}`);
  });

  test("sizes and splits are checked", () => {
    const { values } = embeddings;
    expect(() => probe(values.subarray(1))).toThrow("dense matrix");
    expect(() => linearProbe(embeddings, labels.subarray(1), classes, split)).toThrow("299 labels");
    expect(() => probe(values, { train: new Int32Array() })).toThrow("0 training");
    expect(() => probe(values, { test: split.train })).toThrow("in the split twice");
    expect(() => probe(values, { test: Int32Array.of(300) })).toThrow("Item 300");
  });
});

test("the probe in compiled kernels agrees with scikit-learn too", async () => {
  const { embeddings, labels, classes, split, fits } = readFixture("shifted");
  const session = await openSession({ backend: "native" });
  const probe = await fitInSession(session, probeFitting(embeddings, labels, classes, split), 0);
  await session.close();
  expect(probe.strength).toBe(linearProbe(embeddings, labels, classes, split).strength);
  const { predictions } = fits.find(({ strength }) => strength === probe.strength);
  expect(accuracy(probe.predictions, predictions)).toBeGreaterThan(98.9);
});
