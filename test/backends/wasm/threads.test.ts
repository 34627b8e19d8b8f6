import { mkdtempSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { KernelWriter } from "../../../src/backends/lowering/points.js";
import { valueOf } from "../../../src/backends/lowering/values.js";
import { encodeRoutines } from "../../../src/backends/wasm/module.js";
import { Machine, startParts } from "../../../src/backends/wasm/runtime/machine.js";
import { describeInBrowser, launchBrowser, serveFolder } from "../../support/browser.js";

/** A costly kernel whose tasks each note the scratch memory of the thread that ran them. */
function rollCall() {
  const kernel = { bindings: [{ dtype: "i32", written: true }] };
  const [cost, run] = ["cost", "run"].map((name) => new KernelWriter(name, kernel));
  const [scratch, task] = run.takes("scratch", "task", "tasks");
  run.for("turn", [0, 100_000], () => run.store(run.buffer(0), task, scratch));
  const routines = { cost0: cost.finish(valueOf(1e9, "f32")), run0: run.finish() };
  return encodeRoutines(Object.entries(routines));
}

/** How many threads take tasks of a new module. A page gets this function as text. */
async function threadsAtWork(machine, bytes) {
  const [code] = await machine.load(Uint8Array.from(bytes));
  const [notes, seen] = [new Int32Array(64), new Set([0])];
  const buffer = machine.allocate(notes.byteLength);
  machine.write(buffer, notes);
  const recording = machine.record([{ code, buffers: [buffer], sizes: [] }]);
  for (const end = Date.now() + 60_000; seen.size <= machine.threads && Date.now() < end;) {
    recording.submit();
    await machine.read([{ buffer, into: notes }]);
    notes.forEach((scratch) => seen.add(scratch));
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  return seen.size - 1;
}

test("every thread takes tasks, also of a module that comes later", async () => {
  const machine = new Machine(await startParts(3));
  onTestFinished(() => machine.close());
  expect(await threadsAtWork(machine, rollCall())).toBe(3);
  expect(await threadsAtWork(machine, rollCall())).toBe(3);
});

test("a task that fails ends its launch with an error, and the threads go on", async () => {
  const machine = new Machine(await startParts(2));
  onTestFinished(() => machine.close());
  const [code] = await machine.load(rollCall());
  const { submit } = machine.record([{ code, buffers: [2 ** 31], sizes: [] }]);
  expect(submit).toThrow(/stopped at an address outside its memory/);
  expect(await threadsAtWork(machine, rollCall())).toBe(2);
});

test("kernels that are no longer used go with the next module, and the others stay", async () => {
  const parts = await startParts(2);
  const machine = new Machine(parts);
  onTestFinished(() => machine.close());
  const [[gone], [kept]] = [await machine.load(rollCall()), await machine.load(rollCall())];
  parts.pool.unused.push(gone);
  expect(await threadsAtWork(machine, rollCall())).toBe(2);
  const run = (code) => machine.record([{ code, buffers: [machine.allocate(256)], sizes: [] }]);
  expect(run(gone).submit).toThrow();
  expect(run(kept).submit).not.toThrow();
});

describeInBrowser("the runtime, alone on a page", () => {
  let browser, folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "arcgrad-runtime-"));
    for (const path of ["backends/wasm/runtime", "backends/thread-count.js", "ir/errors.js"]) {
      const built = new URL(`../../../dist/${path}`, import.meta.url);
      cpSync(built, join(folder, path), { recursive: true });
    }
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser.close();
    rmSync(folder, { recursive: true });
  });

  const noWorkers = `<meta http-equiv="Content-Security-Policy" content="worker-src 'none'">`;

  test.each([
    { where: "with isolation", isolated: true, html: "", threads: 2 },
    { where: "without isolation", isolated: false, html: "", threads: 1 },
    { where: "where a policy forbids workers", isolated: true, html: noWorkers, threads: 1 },
  ])("uses $threads of 2 threads $where", async ({ isolated, html, threads }) => {
    writeFileSync(join(folder, "index.html"), html);
    const server = await serveFolder(folder, { isolated });
    onTestFinished(server.close);
    const page = await browser.newPage();
    await page.goto(server.url);
    const counts =
      await page.evaluate(`import("./backends/wasm/runtime/machine.js").then(async (module) => {
      const { Machine, startParts } = module;
      const machine = new Machine(await startParts(2));
      return [machine.threads, await (${threadsAtWork})(machine, [${rollCall()}])];
    })`);
    expect(counts).toEqual([threads, threads]);
  });
});
