import { describe, expect, test } from "vitest";
import { axesOf, expectAgreement, filled, inSession } from "./support.js";

const pick = (lengths, names) => Object.fromEntries([...names].map((n) => [n, lengths[n]]));

/** A product in the notation of einsum. */
function product(formula, lengths) {
  const [left, right, result] = formula.split(/,|->/).map((names) => pick(lengths, names));
  return filled(left, 1).contract(filled(right, 2), axesOf(result));
}

describe.each(["gpu", "cpu"])("products on the %s schedule", (schedule) => {
  test.each([
    ["mk,kn->mn", { m: 128, k: 32, n: 64 }],
    ["mk,kn->mn", { m: 67, k: 19, n: 131 }],
    ["Mk,nk->Mn", { M: 70, k: 36, n: 68 }],
    ["Km,Kn->mn", { m: 36, K: 301, n: 20 }],
    ["MK,NK->NM", { M: 65, K: 17, N: 3 }],
    ["Mk,kn->Mn", { M: 261, k: 16, n: 7 }],
    ["mk,kN->mN", { m: 3, k: 9, N: 300 }],
    ["mk,kn->mn", { m: 3, k: 5, n: 2 }],
    ["Mk,k->M", { M: 77, k: 40 }],
    ["Bmk,Bkn->Bmn", { B: 3, m: 17, k: 12, n: 20 }],
    ["Mhk,hkn->Mhn", { M: 33, h: 3, k: 8, n: 12 }],
    ["Majk,kjbn->Mabn", { M: 9, a: 3, j: 5, k: 4, b: 3, n: 6 }],
    ["mk,kn->mn", { m: 16, k: 70_016, n: 16 }],
    ["Km,Kn->mn", { m: 20, K: 3, n: 20 }],
    ["Km,Kn->mn", { m: 20, K: 0, n: 20 }],
    ["Mk,kn->Mn", { M: 0, k: 8, n: 20 }],
  ])("%s at %o", (formula, lengths) =>
    expectAgreement({ y: product(formula, lengths) }, { schedule }),
  );

  test("an inner axis of over 65,535 turns is summed whole by one thread", () => {
    const y = product("mK,Kn->mn", { m: 4, K: 70_001, n: 4 });
    return expectAgreement({ y }, { schedule, limits: { productParts: 1 } });
  });

  test("an epilogue sees only real points", () => {
    const y = product("Mk,kn->Mn", { M: 37, k: 10, n: 24 }).add(filled({ n: 24 }, 3));
    return expectAgreement({ y: y.tanh(), positive: y.greater(0) }, { schedule });
  });

  test("aligned operands are vec4, and only the gpu schedule has barriers", async () => {
    const outputs = product("Mk,kn->Mn", { M: 5, k: 64, n: 64 });
    const { schedule: kernels } = await inSession({ schedule }, async (session) =>
      (await session.compile({ outputs })).explain(),
    );
    const [{ source }] = kernels;
    expect(source).toMatch(/var<storage, read> b\d: array<vec4<f32>>/);
    expect(source.includes("workgroupBarrier")).toBe(schedule === "gpu");
  });
});
