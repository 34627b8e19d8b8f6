import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, describe, expect, test } from "vitest";
import { offersHardware } from "../../../src/backends/webgpu/dawn/adapters.js";
import { openWebGpuDevice } from "../../../src/backends/webgpu/open.js";
import { hasSwiftShader } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "arcgrad-adapters-"));
afterAll(() => rmSync(folder, { recursive: true }));

const openPath = fileURLToPath(new URL("../../../src/backends/webgpu/open.ts", import.meta.url));

/** Runs in a process of its own, which must end by itself and write nothing to standard error. */
async function printedBy(code, settings = {}) {
  const script = `
    import { createJiti } from "jiti";
    const webgpu = await createJiti(process.cwd()).import(${JSON.stringify(openPath)});
    try { ${code} } catch (error) { console.log(String(error)); }`;
  const env = { ...process.env, ARCGRAD_ADAPTER: "", ARCGRAD_SCHEDULE: "", ...settings };
  const args = ["--input-type=module", "--eval", script];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { env });
  expect(stderr).toBe("");
  return stdout.trim();
}

const describeDevice = `
  const device = await webgpu.openWebGpuDevice();
  await device.read([{ buffer: device.allocate(4), into: new Int32Array(1) }]);
  console.log(device.description);`;

test("equal options share a device", async () => {
  const device = await openWebGpuDevice({ schedule: "gpu" });
  expect(await openWebGpuDevice({ schedule: "gpu" })).toBe(device);
  expect(await openWebGpuDevice({ schedule: "cpu" })).not.toBe(device);
});

test("an adapter that is asked for by name never falls back", async () => {
  const opening = openWebGpuDevice({ adapter: "no such card" });
  await expect(opening).rejects.toThrow(
    /No WebGPU adapter matches "no such card".*ARCGRAD_ADAPTER/,
  );
});

test("an unknown schedule is refused", async () => {
  await expect(openWebGpuDevice({ schedule: "fast" })).rejects.toThrow(/gpu or cpu/);
});

describe.runIf(hasSwiftShader)("on Linux", () => {
  const missing = join(folder, "missing.json");
  const noDrivers = { VK_ICD_FILENAMES: missing, VK_DRIVER_FILES: missing };

  test("with no driver, concurrent processes unpack SwiftShader into one cache", async () => {
    const settings = { ...noDrivers, ARCGRAD_CACHE: join(folder, "cache") };
    const printed = await Promise.all([
      printedBy(describeDevice, settings),
      printedBy(describeDevice, { ...settings, ARCGRAD_SCHEDULE: "gpu" }),
    ]);
    expect(printed[0]).toMatch(/^SwiftShader.*cpu schedule$/);
    expect(printed[1]).toMatch(/^SwiftShader.*gpu schedule with subgroups$/);
    expect(readdirSync(settings.ARCGRAD_CACHE)).toEqual([expect.stringMatching(/^swiftshader-/)]);
  });

  test("a cache that cannot be written names the way out", async () => {
    const file = join(folder, "file");
    writeFileSync(file, "");
    const printed = await printedBy(describeDevice, { ...noDrivers, ARCGRAD_CACHE: file });
    expect(printed).toMatch(/^BackendError: .*Set ARCGRAD_CACHE/);
  });

  test("a software adapter is not a hardware GPU", async () => {
    expect(await offersHardware("lavapipe")).toBe(false);
  });

  const mayHaveGpu = ["dri", "dxg", "nvidiactl"].some((name) => existsSync(`/dev/${name}`));
  test.skipIf(mayHaveGpu)(
    "without a device node, Dawn is not loaded to look for a GPU",
    async () => {
      const code = `
      const found = await webgpu.hasHardwareGpu();
      const libraries = process.report.getReport().sharedObjects;
      console.log(found, libraries.some((path) => /dawn|vulkan/.test(path)));`;
      expect(await printedBy(code)).toBe("false false");
    },
  );
});
