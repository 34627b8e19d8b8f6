import { axis, customGradient, grad, gradients, hostCall, jvp, linear } from "arcgrad";
import { movingAverage, parametersOf, tensor, vjp } from "arcgrad";
import { describe, expect, test } from "vitest";
import { pullBack } from "../../src/autodiff/differentiate.js";
import { numbers, operationsIn, vector } from "./support.js";

const scalar = (value) => tensor(value, []);

describe("nested derivatives", () => {
  test("reach any order", async () => {
    const f = (x) => x.pow(4);
    const orders = [grad(f), grad(grad(f)), grad(grad(grad(f)))];
    expect(await numbers(orders.map((g) => g(scalar(2))))).toEqual([32, 48, 48]);
  });

  test("do not confuse an argument with the same tensor captured", async () => {
    // d/dx (x · d/dy (x + y)) is 1; confusing the two perturbations gives 2.
    const outer = (x) => x.mul(grad((y) => x.add(y))(x));
    const forward = (x) => x.mul(jvp((y) => x.add(y), x, scalar(1))[1]);
    expect(await numbers([grad(outer)(scalar(3)), grad(forward)(scalar(3))])).toEqual([1, 1]);
  });

  test("flow into what the inner function captured", async () => {
    const w = scalar(5);
    const inner = grad((x) => w.square().mul(x.square()))(scalar(3));
    expect(await numbers([inner, gradients(inner, w)])).toEqual([150, 60]);
  });

  test("give one Hessian-vector product in either order", async () => {
    const [x, v] = [vector(1, 2), vector(3, -1)];
    const slope = grad((u) => u.square().sum().square());
    // The Hessian is 4‖u‖² I + 8 u uᵀ.
    expect(await numbers([jvp(slope, x, v)[1], vjp(slope, x)[1](v)])).toEqual([
      [68, -4],
      [68, -4],
    ]);
  });
});

describe("a custom derivative", () => {
  const reversed = customGradient(
    (x) => x,
    (g) => [g.mul(-2)],
  );

  test("replaces the true one in both modes", async () => {
    const x = scalar(3);
    expect(await numbers([grad(reversed)(x), ...jvp(reversed, x, scalar(5))])).toEqual([
      -2, 3, -10,
    ]);
  });

  test("is differentiated again through its own output", async () => {
    const exp = customGradient(
      (x) => x.exp(),
      (g, _, y) => [g.mul(y)],
    );
    expect(await numbers(grad(grad(grad(exp)))(scalar(0)))).toBe(1);
  });

  test("may give an argument none", async () => {
    const product = customGradient(
      (a, b) => a.mul(b),
      (g, [, b]) => [g.mul(b), undefined],
    );
    expect(await numbers(grad(([a, b]) => product(a, b))([scalar(2), scalar(3)]))).toEqual([3, 0]);
  });

  test("leaves what it captures to the ordinary rules, in mixed derivatives too", async () => {
    const [x, w] = [scalar(3), scalar(5)];
    const f = customGradient(
      (u) => u.square().mul(w),
      (g, [u]) => [g.mul(u).mul(w).mul(2)],
    );
    const [forX, forW] = gradients(f(x), [x, w]);
    const mixed = [gradients(forX, w), gradients(forW, x)];
    expect(await numbers([forX, forW, mixed])).toEqual([30, 9, [6, 6]]);
  });

  test("of the wrong form is refused", () => {
    const withRule = (rule) => () =>
      grad((x) => customGradient((u) => u, rule)(x).sum())(vector(1, 2));
    expect(withRule((g) => g)).toThrow("must return an array of 1");
    expect(withRule((g) => [g.sum()])).toThrow("got f32[] for a value of type f32[row=2]");
  });

  test("is asked for when a host call has none", () => {
    const f = (x) => hostCall("solve", [x], [[]], () => [[1]])[0];
    expect(() => grad(f)(scalar(1))).toThrow(/solve: a host function has no derivative.*test.ts/);
  });
});

describe("a frozen part costs nothing", () => {
  const [x, w] = [vector(1, 2), vector(3, 4)];

  test("no derivative is built behind a stop-gradient or for a tensor that is not asked for", () => {
    for (const frozen of [x.sin().stopGradient(), w.sin()]) {
      expect(operationsIn(gradients(x.mul(frozen).sum(), x))).not.toContain("cos");
    }
    expect(operationsIn(gradients(x.mul(x.sin()).sum(), x))).toContain("cos");
  });

  test("a variable that is not reached has a symbolic zero", () => {
    const loss = x.mul(w.stopGradient()).sum().node;
    expect(pullBack([loss], [scalar(1).node], [w.node])).toEqual([undefined]);
  });

  test("a moving average adds its forward product and no backward one", () => {
    const online = linear(x.axes[0], axis("out", 2));
    const products = (loss) =>
      operationsIn(loss, ...Object.values(gradients(loss, parametersOf(online)))).filter(
        (name) => name === "contract",
      ).length;
    const target = movingAverage(online, 0.9);
    expect(products(online(x).square().sum())).toBe(2);
    expect(products(online(x).mul(target(w)).sum())).toBe(3);
  });
});
