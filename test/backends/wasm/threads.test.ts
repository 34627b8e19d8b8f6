import { mkdtempSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { KernelWriter } from "../../../src/backends/lowering/points.js";
import { valueOf } from "../../../src/backends/lowering/values.js";
import { encodeRoutines } from "../../../src/backends/wasm/module.js";
import { openMachine } from "../../../src/backends/wasm/runtime/machine.js";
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
    machine.read(buffer, notes);
    notes.forEach((scratch) => seen.add(scratch));
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  return seen.size - 1;
}

test("every thread takes tasks, also of a module that comes later", async () => {
  const machine = await openMachine({ threads: 3 });
  onTestFinished(() => machine.close());
  expect(await threadsAtWork(machine, rollCall())).toBe(3);
  expect(await threadsAtWork(machine, rollCall())).toBe(3);
});

test("a task that fails ends its launch with an error, and the threads go on", async () => {
  const machine = await openMachine({ threads: 2 });
  onTestFinished(() => machine.close());
  const [code] = await machine.load(rollCall());
  const { submit } = machine.record([{ code, buffers: [2 ** 31], sizes: [] }]);
  expect(submit).toThrow(/stopped at an address outside its memory/);
  expect(await threadsAtWork(machine, rollCall())).toBe(2);
});

describeInBrowser("the runtime folder, alone on a page", () => {
  let browser, folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "arcgrad-runtime-"));
    cpSync(new URL("../../../dist/backends/wasm/runtime", import.meta.url), folder, {
      recursive: true,
    });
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
    const counts = await page.evaluate(`import("./machine.js").then(async ({ openMachine }) => {
      const machine = await openMachine({ threads: 2 });
      return [machine.threads, await (${threadsAtWork})(machine, [${rollCall()}])];
    })`);
    expect(counts).toEqual([threads, threads]);
  });
});
