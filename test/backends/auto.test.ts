import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";

const bin = fileURLToPath(new URL("../../bin/arcgrad.js", import.meta.url));

describe("with no GPU and nothing on the PATH", () => {
  const env = { PATH: "/no-such-folder", ARCGRAD_ADAPTER: "no-such-gpu", ARCGRAD_THREADS: "2" };
  const arcgrad = (command) =>
    promisify(execFile)(process.execPath, [bin, ...command.split(" ")], { env });

  test("the command of `npm start` learns on wasm, says so, and ends by itself", async () => {
    const { stdout, stderr } = await arcgrad(
      "train bgrl --steps 10 --set widths=32,16 --no-eval --json",
    );
    const { backend, device, loss, warnings } = JSON.parse(stdout);
    expect([backend, device]).toEqual(["wasm", expect.stringContaining("2 threads")]);
    expect(warnings.join()).toMatch(/auto took wasm.*found no C compiler.*[Ii]nstall/);
    expect(stderr.match(/^warning: The back end auto took wasm/gm)).toHaveLength(1);
    expect(loss[1]).toBeLessThan(loss[0]);
  });

  test("native, asked for by name, does not fall back", () =>
    expect(arcgrad("train bgrl --backend native")).rejects.toThrow(/found no C compiler/));

  test("doctor reports the choice", async () => {
    const { stdout } = await arcgrad("doctor");
    expect(stdout).toMatch(/^native +missing .*\nwasm +works +WebAssembly.*\n.*\nauto +wasm /m);
  });
});
