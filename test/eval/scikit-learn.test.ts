import { readFileSync } from "node:fs";
import { accuracy, averagePrecision, clusterScores, hitsAt, macroF1, rocAuc } from "arcgrad";
import { svmCrossValidation } from "arcgrad";
import { hostEigen, HostRandom } from "arcgrad/parts";
import { hostKMeans } from "../../src/eval/host-k-means.js";
import { describe, expect, test } from "vitest";
import { linearSvm } from "../../src/eval/classifiers/linear-svm.js";
import { rbfSvm } from "../../src/eval/classifiers/rbf-svm.js";

const known = JSON.parse(readFileSync(new URL("fixtures/metrics.json", import.meta.url), "utf8"));
const range = (start, end) => Int32Array.from({ length: end - start }, (_, i) => start + i);

test.each(known.rankings)("AUC and AP agree, with and without ties (%#)", (each) => {
  expect(rocAuc(each.positive, each.negative)).toBeCloseTo(each.auc, 10);
  expect(averagePrecision(each.positive, each.negative)).toBeCloseTo(each.ap, 10);
});

test("Hits@K counts positives strictly above the K-th negative", () => {
  expect([1, 2, 3, 4].map((k) => hitsAt(k, [5, 3, 2, 0], [1, 4, 2]))).toEqual([25, 50, 75, 100]);
});

test("a ranking refuses NaN and an empty side", () => {
  expect(() => rocAuc([1, NaN], [0])).toThrow(/NaN/);
  expect(() => averagePrecision([1], [])).toThrow(/at least one/);
});

test.each(known.partitions)("NMI, homogeneity and macro-F1 agree (%#)", (each) => {
  const [clusters, labels] = [Int32Array.from(each.clusters), Int32Array.from(each.labels)];
  expect(clusterScores(clusters, labels).nmi).toBeCloseTo(each.nmi, 10);
  expect(clusterScores(clusters, labels).homogeneity).toBeCloseTo(each.homogeneity, 10);
  expect(macroF1(clusters, labels, range(0, labels.length))).toBeCloseTo(each.macroF1, 10);
});

test("eigenvalues agree with NumPy's", () => {
  const { matrix, values } = known.spectrum;
  expect([...hostEigen(matrix).values]).toEqual(values.map((value) => expect.closeTo(value, 11)));
});

describe.each(known.svms)("classes in Gaussian blobs (%#)", ({ trainSize, ...each }) => {
  const labels = Int32Array.from(each.labels);
  const points = { rows: labels.length, columns: 5, values: Float32Array.from(each.values) };

  test.each(["rbf", "linear"])("the %s SVM predicts as scikit-learn does at every C", (kind) => {
    const fold = { kept: range(0, trainSize), heldOut: range(trainSize, labels.length) };
    const classify = (kind === "rbf" ? rbfSvm : linearSvm)(points, labels);
    classify(fold, known.costs).forEach(({ classes: ours }, k) => {
      expect(accuracy(ours, Int32Array.from(each.predictions[kind][k]))).toBeGreaterThan(98.9);
    });
  });

  test("the linear SVM is not thrown by many empty columns, or by one of a huge scale", () => {
    const fold = { kept: range(0, 60), heldOut: range(60, 100) };
    const predict = (columns, entry) => {
      const values = Float32Array.from({ length: 100 * columns }, (_, at) =>
        entry(Math.floor(at / columns), at % columns),
      );
      return linearSvm({ rows: 100, columns, values }, labels)(fold, [0.1])[0].classes;
    };
    const own = (row, column) => (column < 5 ? points.values[5 * row + column] : 0);
    expect(predict(101, own)).toEqual(predict(5, own));
    const withNoise = (scale) =>
      predict(6, (row, column) => (column < 5 ? own(row, column) : scale * Math.sin(row)));
    expect(withNoise(1e5)).toEqual(withNoise(100));
  });

  test.each(["rbf", "linear"])("the %s SVM ranks two classes, and gives more no AUC", (kernel) => {
    const two = labels.map((label) => Math.min(label, 1));
    expect(svmCrossValidation(points, two, { kernel, folds: 3 }).auc).toBeGreaterThan(75);
    const three = labels.map((_, item) => item % 3);
    expect(svmCrossValidation(points, three, { kernel, folds: 2 }).auc).toBeUndefined();
  });

  test("cross-validation finds the classes, and nothing in shuffled labels", () => {
    const classes = Math.max(...labels) + 1;
    const result = svmCrossValidation(points, labels, { folds: 5 });
    expect(result.accuracy).toBeGreaterThan(75);
    expect(accuracy(result.predictions, labels)).toBeCloseTo(result.accuracy, 10);
    const shuffled = new HostRandom(0).shuffle(labels.slice());
    expect(svmCrossValidation(points, shuffled, { folds: 5 }).accuracy).toBeLessThan(
      100 / classes + 12,
    );
  });

  test("k-means reaches the same inertia", () => {
    const { inertia } = hostKMeans(points, Math.max(...labels) + 1, { restarts: 20 });
    expect(inertia / each.inertia).toBeCloseTo(1, 3);
  });
});

test("the SVM scores equal embeddings as the larger class, and refuses too few items", () => {
  const labels = range(0, 30).map((item) => Number(item < 10));
  const equal = { rows: 30, columns: 1, values: new Float32Array(30) };
  expect(svmCrossValidation(equal, labels).accuracy).toBeCloseTo(200 / 3, 10);
  expect(svmCrossValidation(equal, labels, { kernel: "linear" }).accuracy).toBeCloseTo(200 / 3, 10);
  expect(() => svmCrossValidation(equal, labels, { folds: 31 })).toThrow(/30 labelled items/);
});
