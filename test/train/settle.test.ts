import { builtInDataset, choice, datasetFromArrays, forms, graphMethod, method } from "arcgrad";
import { train } from "arcgrad";
import * as models from "arcgrad/models";
import { buildModel, wrapMethod } from "arcgrad/parts";
import { describe, expect, test } from "vitest";
import { formsOf } from "../../src/train/method.js";
import { prepare } from "../../src/train/train.js";

const words = builtInDataset();
const ages = datasetFromArrays({ edges: [[0, 1]], features: [[2], [3], [5], [7]] });
const optionsOf = (each, data, options) => prepare(each, data, { options }).instance.options;
const identity = (graph) => ({ modules: {}, phases: [], embedding: graph.x });

describe("the trait settle", () => {
  const bySize = method({ width: 1, kind: choice("auto", "small", "large") }, identity, {
    earlier: { kind: "small" },
    settle: ({ graph }) => ({
      options: { width: graph.features.rows, kind: "large" },
      note: "It chose.",
    }),
  });

  test("chooses what the caller left open or set to auto", () => {
    expect(optionsOf(bySize, ages, { kind: "auto" })).toMatchObject({ width: 4, kind: "large" });
    const fixed = { width: 1, kind: "small" };
    expect(optionsOf(bySize, ages, fixed)).toMatchObject(fixed);
    expect(prepare(bySize, ages, {}).instance.notes).toEqual(["It chose."]);
  });

  test("may choose only valid values", () => {
    const wrong = method({ width: 1 }, identity, { settle: () => ({ options: { width: "a" } }) });
    expect(() => optionsOf(wrong, ages)).toThrow(/width must be a number/);
  });

  test("passes through wrappers and forms, as earlier does", () => {
    const traits = { earlier: { depth: 0 }, settle: () => ({ options: { depth: 9 } }) };
    const both = forms(bySize, graphMethod({ own: 1 }, identity, { earlier: { own: 2 } }));
    const wrapped = wrapMethod(both, { depth: 1 }, (build, graph) => build(graph), traits);
    expect(optionsOf(wrapped, ages)).toMatchObject({ width: 4, depth: 9 });
    expect(formsOf(wrapped).map(({ earlier }) => earlier)).toEqual([
      { kind: "small", depth: 0 },
      { own: 2, depth: 0 },
    ]);
  });
});

describe("row scaling", () => {
  const embed = async (each, options) => {
    const { embedding } = await train(each, ages, {
      backend: "reference",
      evaluate: false,
      options,
    });
    return [...embedding.data];
  };

  test("is for counts alone, unless it is asked for", async () => {
    expect(optionsOf(models.prop, words).rowScaling).toBe("sum");
    expect(await embed(models.prop, { hops: 0 })).toEqual([2, 3, 5, 7]);
    expect(await embed(models.prop, { hops: 0, rowScaling: "sum" })).toEqual(
      Array(4).fill(expect.closeTo(1)),
    );
  });

  test("is an option of thirteen methods, whose earlier runs read as sum", () => {
    const earlier = Object.values(models)
      .flatMap((each) => (each.defaults ? formsOf(each) : []))
      .flatMap((form) => ("rowScaling" in form.defaults ? [form.earlier.rowScaling] : []));
    expect(earlier).toEqual(Array(13).fill("sum"));
  });

  test("stays as it was under buildModel, unless the caller has the option", async () => {
    const around = (defaults) => method(defaults, (...given) => buildModel(models.prop, ...given));
    expect(await embed(around({ hops: 0 }))).toEqual(Array(4).fill(expect.closeTo(1)));
    expect(await embed(around(models.prop.defaults), { hops: 0 })).toEqual([2, 3, 5, 7]);
  });

  test("is settled for BGCL by its own option", () => {
    const scales = (data, options) =>
      optionsOf(models.bgcl, data, { ...options, blocks: 1, classifier: "probe" })
        .normalizeFeatures;
    expect([scales(words), scales(ages), scales(ages, { normalizeFeatures: true })]).toEqual([
      true,
      false,
      true,
    ]);
  });
});

test("a wrong option is not quoted whole", () => {
  const widths = Array(100_000).fill("a");
  expect(() => optionsOf(models.dgi, ages, { widths })).toThrow(/^The option widths.{0,120}$/);
});
