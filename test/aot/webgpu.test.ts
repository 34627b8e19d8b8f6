import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { generateDataset, openSession } from "arcgrad";
import { gcn } from "arcgrad/models";
import { describe, expect, onTestFinished, test } from "vitest";
import { openWebGpuDevice } from "../../src/backends/webgpu/open.js";
import { describeInBrowser, launchBrowser, serveFolder } from "../support/browser.js";
import * as programs from "./programs.js";
import { datasetOf, filesIn, workspace } from "./support.js";

const { bundleOf } = workspace();
const bundle = await bundleOf(programs, { target: "webgpu", only: ["embed"], schedule: "cpu" });
const { graph } = datasetOf(33, 70);

async function expectEmbedding(actual) {
  const session = await openSession({ backend: "reference", modules: programs.modules });
  const { data } = await session.evaluate(programs.embed.outputs, programs.graph.assign(graph));
  expect([...actual]).toEqual([...data].map((value) => expect.closeTo(value, 5)));
}

/** The real device, claiming less than it has. */
const limitedTo = (gpu, limits) =>
  new Proxy(gpu, {
    get(_, name) {
      if (name === "limits")
        return new Proxy({}, { get: (_, key) => limits[key] ?? gpu.limits[key] });
      return typeof gpu[name] === "function" ? gpu[name].bind(gpu) : gpu[name];
    },
  });

describe("a WebGPU bundle", () => {
  test("runs on the caller's device, and leaves it open", async () => {
    const { gpu } = await openWebGpuDevice();
    await (await bundle.load({ device: gpu })).close();
    await expectEmbedding((await (await bundle.load({ device: gpu })).embed(graph)).data);
  });

  test("names the limit that a device lacks", async () => {
    const { gpu } = await openWebGpuDevice();
    const narrow = bundle.load({ device: limitedTo(gpu, { maxStorageBuffersPerShaderStage: 2 }) });
    await expect(narrow).rejects.toThrow(/maxStorageBuffersPerShaderStage = \d, .* offers 2/);
    const small = await bundle.load({
      device: limitedTo(gpu, { maxStorageBufferBindingSize: 512 }),
    });
    await expect(small.embed(graph)).rejects.toThrow("the device's limit for one buffer");
  });

  test("keeps the portable limit for a buffer, unless it is asked for the adapter's", async () => {
    const own = { target: "webgpu", only: ["embed"], schedule: "cpu", adapterLimits: true };
    const asked = await bundleOf(programs, own);
    const [portable, large] = [bundle, asked].map(({ out }) => filesIn(out));
    const limitOf = (files) => JSON.parse(files.get("manifest.json")).limits.maxBufferBytes;
    const asks = (files) => String(files.get("runtime.js")).includes("requiredLimits");
    expect([limitOf(portable), asks(portable)]).toEqual([2 ** 27, false]);
    expect([limitOf(large) > 2 ** 30, asks(large)]).toEqual([true, true]);
  });

  test("of a GCN encoder on sparse features is under 20 KB gzipped without its weights", async () => {
    const data = generateDataset({ nodes: 50, features: 1433, wordsPerNode: 18 });
    const files = filesIn((await bundleOf(gcn, { target: "webgpu", data, only: ["embed"] })).out);
    expect(JSON.parse(files.get("manifest.json")).graph.sparse).toBe(true);
    files.delete("weights.safetensors");
    expect(gzipSync(Buffer.concat([...files.values()])).length).toBeLessThan(20_000);
  });

  const hasValidator = process.env.CI || !spawnSync("spirv-val", ["--version"]).error;
  test.runIf(hasValidator)("has SPIR-V that passes spirv-val, with its bindings", async () => {
    const { out } = await bundleOf(programs, { target: "webgpu", spirv: true });
    const files = filesIn(out);
    const { kernels } = JSON.parse(files.get("manifest.json"));
    expect(kernels.length).toBeGreaterThan(20);
    for (const { file, spirv } of kernels) {
      const { status, stderr } = spawnSync("spirv-val", [
        "--target-env",
        "vulkan1.1",
        join(out, spirv.file),
      ]);
      expect(status, `${file}: ${stderr}`).toBe(0);
      const declared = String(files.get(file)).matchAll(
        /@binding\((\d+)\) var<(\w+)(, read_write)?/g,
      );
      expect(spirv.bindings).toEqual(
        [...declared].map(([, k, type, written]) => ({
          set: 0,
          binding: +k,
          type,
          written: !!written,
        })),
      );
    }
  });
});

describeInBrowser("a bundle in Chromium", () => {
  test("embeds on WebGPU, under a policy that forbids generated code", async () => {
    const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'">`;
    const page = `${policy}<script type="module" src="page.js"></script>`;
    writeFileSync(join(bundle.out, "index.html"), page);
    writeFileSync(
      join(bundle.out, "page.js"),
      'import { load } from "./index.js"; window.load = load;',
    );
    const [server, browser] = await Promise.all([serveFolder(bundle.out), launchBrowser()]);
    onTestFinished(() => (server.close(), browser.close()));
    const tab = await browser.newPage();
    await tab.goto(server.url);
    const embed = async (given) => [...(await (await globalThis.load()).embed(given)).data];
    await expectEmbedding(await tab.evaluate(embed, graph));
  });
});
