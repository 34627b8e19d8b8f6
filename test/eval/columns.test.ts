import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openSession } from "../../src/dsl/sessions/session.js";
import { columnFitting } from "../../src/eval/classifiers/column-probe.js";
import { fitInSession, fitOnHost } from "../../src/eval/classifiers/fitting.js";
import { LinearModel } from "../../src/eval/classifiers/linear-model.js";
import {
  bestMarkingRule,
  f1Scores,
  marksByTrueCounts,
  marksOf,
} from "../../src/eval/column-metrics.js";
import { meanAuc, regressionErrors } from "../../src/eval/column-metrics.js";

// Written by scripts/write-column-fixtures.py.
const recorded = JSON.parse(
  readFileSync(new URL("fixtures/columns.json", import.meta.url), "utf8"),
);

const matrix = (rows) => ({
  rows: rows.length,
  columns: rows[0].length,
  values: Float32Array.from(rows.flat(), (value) => value ?? NaN),
});
const range = (from, to) => Int32Array.from({ length: to - from }, (_, k) => from + k);
const inputs = matrix(recorded.inputs);
const all = range(0, inputs.rows);

test.each(["quantities", "marks"])("a fit to %s with gaps is scikit-learn's", async (kind) => {
  const { truth, outputs } = recorded[kind];
  const session = await openSession({ backend: "wasm" });
  for (const run of [fitOnHost, (fitting) => fitInSession(session, fitting, 0)]) {
    const model = new LinearModel(inputs, { kind, values: matrix(truth) }, all, false);
    await run(model.fit(recorded.strength));
    const { values } = model.outputs(all);
    const errors = matrix(outputs).values.map((value, at) => Math.abs(value - values[at]));
    expect(Math.max(...errors)).toBeLessThan(5e-3);
  }
  await session.close();
});

test("the errors, the mean AUC and the F1 scores are scikit-learn's", () => {
  const { quantities, marks, full } = recorded;
  const errors = regressionErrors(
    matrix(quantities.outputs).values,
    matrix(quantities.truth).values,
  );
  for (const name of ["RMSE", "MAE", "R2"]) expect(errors[name]).toBeCloseTo(quantities[name], 5);
  const scores = matrix(marks.outputs);
  expect(meanAuc(scores, matrix(marks.truth))).toBeCloseTo(marks.AUC, 5);
  const truth = matrix(full.truth);
  const f1 = f1Scores(marksOf(scores, { threshold: 0, marksBest: false }), truth);
  expect(f1.microF1).toBeCloseTo(full.microF1, 5);
  expect(f1.macroF1).toBeCloseTo(full.macroF1, 5);
  expect(f1Scores(marksByTrueCounts(scores, truth), truth).microF1).toBeCloseTo(full.byCounts, 5);
});

test("no threshold has a better micro-F1 than the chosen one", () => {
  const [scores, truth] = [matrix(recorded.marks.outputs), matrix(recorded.marks.truth)];
  const rule = bestMarkingRule(scores, truth);
  const scoreAt = (threshold) => f1Scores(marksOf(scores, { ...rule, threshold }), truth).microF1;
  expect(scoreAt(rule.threshold)).toBe(Math.max(...Array.from(scores.values, scoreAt)));
});

test.each([10, 0])("with %i validation items, the probe reads no other truth", (validated) => {
  const split = { train: range(0, 25), validation: range(25, 25 + validated) };
  const quality = ({ outputs, truth }) => -regressionErrors(outputs.values, truth.values).RMSE;
  const outputsFor = (rows) =>
    fitOnHost(columnFitting(inputs, { kind: "quantities", values: matrix(rows) }, split, quality))
      .outputs.values;
  const { truth } = recorded.quantities;
  const other = truth.map((row, item) => (item < 25 + validated ? row : [1e6]));
  expect(outputsFor(other)).toEqual(outputsFor(truth));
});
