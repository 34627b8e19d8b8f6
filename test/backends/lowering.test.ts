import { expect, test } from "vitest";
import { optimise } from "../../src/backends/lowering/optimise.js";
import { apply, load, pointer, remainder } from "../../src/backends/lowering/values.js";
import { Writer } from "../../src/backends/lowering/writer.js";

const machine = { lanes: 1, builtIn: [], called: [] };

function lowered(write) {
  const out = new Writer("kernel");
  write(out, out.parameter("memory", pointer("f32")), ...out.takes("a", "b"));
  return optimise([out.finish()], machine).at(-1).body;
}

test("equal values are one object, and flattening an index cancels its division", () => {
  const [flat, width] = new Writer("kernel").takes("flat", "width");
  expect(flat.add(width).mul(2)).toBe(width.mul(2).add(flat).add(flat));
  expect(flat.div(width).mul(width).add(remainder(flat, width))).toBe(flat);
});

test("a value leaves the loops that it does not depend on, and a variable's does not", () => {
  const [, hoisted, loop] = lowered((out, memory, a, b) => {
    const total = out.variable("total", load(memory, a));
    out.for("k", [0, b], (k) => out.store(memory, k, apply("sqrt", load(memory, b)).mul(total)));
  });
  expect(hoisted.values[0].op).toBe("sqrt");
  const [store] = loop.blocks[0];
  expect(store.values[0].args[2].args.map(({ label }) => label)).toEqual(["v0", "total0"]);
});

test.each([
  [/operands of the wrong types/, (out, memory, a) => out.store(memory, 0, load(memory, 0).add(a))],
  [/a set has no variable/, (out, _, a, b) => out.set(a, b)],
  [/barrier is under a condition/, (out, _, a) => out.if(a.lt(1), () => out.effect("barrier"))],
  [
    /inner0 is out of scope/,
    (out, memory, a) => {
      let inner;
      out.if(a.lt(1), () => (inner = out.variable("inner", 0)));
      out.store(memory, inner, 1);
    },
  ],
])("the verifier reports %s", (fault, write) => expect(() => lowered(write)).toThrow(fault));
