import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeInBrowser, launchBrowser, serveFolder } from "../support/browser.js";

const root = fileURLToPath(new URL("../../", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "arcgrad-page-"));
afterAll(() => rmSync(folder, { recursive: true }));

let log;
beforeAll(() => {
  const args = ["node_modules/vite/bin/vite.js", "build", "examples/browser", "--outDir", folder];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root });
  log = `${stdout}${stderr}`;
  expect(status, log).toBe(0);
});

test("the library bundles with nothing of Node", () => {
  expect(log).not.toMatch(/externalized/);
  const assets = readdirSync(join(folder, "assets"));
  expect(assets.length).toBeGreaterThan(1);
  for (const name of assets) {
    const text = readFileSync(join(folder, "assets", name), "utf8");
    expect(text, name).not.toMatch(/koffi|browser-external|import\(?\s*["`]node:/);
  }
});

test("so do the shipped methods", async () => {
  const lib = { entry: join(root, "dist/models/index.js"), formats: ["es"] };
  const settings = { root, configFile: false, logLevel: "silent", build: { lib, write: false } };
  const [{ output }] = await build(settings);
  const modules = output.flatMap((chunk) => chunk.moduleIds ?? []).join("\n");
  expect(modules).toMatch(/models\/magprompt/);
  expect(modules).not.toMatch(/browser-external|node_modules/);
});

/** Two rings of 20 nodes, each node joined to its next three. */
const edgeList = ["a", "<b>"].flatMap((ring) =>
  Array.from({ length: 60 }, (_, k) => [k % 20, ((k % 20) + 1 + Math.floor(k / 20)) % 20]).map(
    ([from, to]) => `"${ring}, ${from}";"${ring}, ${to}"`,
  ),
);

describeInBrowser("the example page", () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function visit({ isolated = false, hideWebGpu = false, steps }, use) {
    const server = await serveFolder(folder, { isolated });
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    if (hideWebGpu) await page.addInitScript(() => delete Navigator.prototype.gpu);
    try {
      await page.goto(`${server.url}?steps=${steps}`);
      await use(page);
      expect(errors).toEqual([]);
    } finally {
      await page.close();
      server.close();
    }
  }

  async function outcome(page) {
    await page.locator("#score:not(:empty), #error:not(:empty)").waitFor({ timeout: 100_000 });
    const [status, score, error] = await Promise.all(
      ["#status", "#score", "#error"].map((id) => page.textContent(id)),
    );
    const [trained, untrained] = (score.match(/[\d.]+(?=%)/g) ?? []).map(Number);
    return { status, score, error, trained, untrained };
  }

  const drop = (page, name, text) =>
    page.evaluate(
      ([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
      },
      [name, text],
    );

  const paintedPixels = (page, id) =>
    page.locator(id).evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((value, at) => at % 4 === 3 && value > 0).length;
    });

  test("trains on WebGPU, and draws the map and the loss", () =>
    visit({ steps: 10 }, async (page) => {
      const { status, error, trained, untrained } = await outcome(page);
      expect(error).toBe("");
      expect(status).toMatch(/Done on webgpu/);
      expect(trained).toBeGreaterThan(untrained);
      expect(await paintedPixels(page, "#map")).toBeGreaterThan(5000);
      expect(await paintedPixels(page, "#loss")).toBeGreaterThan(100);
    }));

  test.each([false, true])("without WebGPU trains a dropped file (shared memory: %s)", (isolated) =>
    visit({ steps: 30, hideWebGpu: true, isolated }, async (page) => {
      await page.locator("#graph:not(:empty)").waitFor();
      await drop(page, "<i>.csv", `\ufeffSource;Target\r${edgeList.join("\r")}\r`);
      await page.getByText("<i>.csv: 40 nodes, 120 edges").waitFor();
      const { status, score, error } = await outcome(page);
      expect(error).toBe("");
      expect(status).toMatch(/Done on wasm/);
      expect(score).toMatch(/AUC on held-out edges/);

      await drop(page, "notes.txt", "a b\nalone\n");
      await page.getByText("notes.txt, line 2: expected two node ids").waitFor();
      expect(await page.textContent("#score")).toBe(score);
    }),
  );
});
