import { Session as Inspector } from "node:inspector/promises";
import { expect, test } from "vitest";
import { evaluate } from "arcgrad";
import { compile } from "../../src/compiler/compile.js";
import { chain, chainKinds, lengths } from "./chains.js";
import { native } from "./support.js";

/** The calls that `work` makes to functions of the library, as counted by the engine. */
async function callsIn(work) {
  const inspector = new Inspector();
  inspector.connect();
  await inspector.post("Profiler.enable");
  await inspector.post("Profiler.startPreciseCoverage", { callCount: true });
  work();
  const { result } = await inspector.post("Profiler.takePreciseCoverage");
  await inspector.post("Profiler.stopPreciseCoverage");
  inspector.disconnect();
  const own = result.filter(({ url }) => /\/src\/(ir|autodiff|compiler)\//.test(url));
  return own
    .flatMap(({ functions }) => functions)
    .reduce((n, { ranges }) => n + ranges[0].count, 0);
}

test.each(chainKinds)("%s: the work to differentiate and compile grows linearly", async (kind) => {
  const callsFor = (operations) =>
    callsIn(() => {
      const outputs = chain(kind, operations).map(({ node }) => node);
      compile({ outputs, updates: new Map() }, native.target);
    });
  const [short, long] = [await callsFor(200), await callsFor(800)];
  expect(long / short).toBeGreaterThan(3);
  expect(long / short).toBeLessThan(5);
});

test("a chain of 10,000 operations differentiates, compiles and runs", async () => {
  const outputs = chain("elementwise", 10_000);
  const wanted = await evaluate(outputs, { backend: "reference", lengths });
  const actual = await evaluate(outputs, { backend: "native", lengths });
  for (const [k, { data }] of actual.entries()) {
    // Each of the 2,000 links adds an error of up to 2^-24, and none amplifies it.
    const error = Math.abs(data[0] - wanted[k].data[0]);
    expect(error).toBeLessThanOrEqual(2000 * 2 ** -24 * Math.abs(wanted[k].data[0]));
  }
});
