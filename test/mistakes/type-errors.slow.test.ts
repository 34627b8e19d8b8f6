import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { run } from "../aot/support.js";
import { folderWith } from "../data/sample-files.js";

const bin = fileURLToPath(new URL("../../bin/arcgrad.js", import.meta.url));

const source = `import { axis, method } from "arcgrad";
import { attention } from "arcgrad/parts";
import { options } from "./options.js";
const width: string = 4;
attention(axis("width", Number(width)), options);
export default method({}, ({ x }) => ({ modules: {}, phases: [], embedding: x }));
`;

test("a run of no steps waits for its type errors, which are kept until a file changes", async () => {
  const folder = folderWith({
    "mine.ts": source,
    "options.ts": "export const options = { heads: 1, head: 2 };",
  });
  const env = { ARCGRAD_TYPE_CHECK: "1", ARCGRAD_CACHE: join(folder, "cache") };
  const command = [bin, ..."train mine.ts --backend reference --no-eval --json".split(" ")];
  const train = () => run(folder, process.execPath, command, env);

  const { code, stdout, stderr } = await train();
  const { warnings } = JSON.parse(stdout);
  expect(code).toBe(0);
  expect(warnings).toEqual([
    expect.stringMatching(/mine.ts:5\) has no option "head"/),
    expect.stringMatching(/^Type error at .*mine.ts:4: Type 'number' is not assignable/),
  ]);
  expect(stderr.match(/^warning: .*/gm)).toEqual(warnings.map((each) => `warning: ${each}`));
  expect(readdirSync(join(folder, "cache", "types"))).toHaveLength(1);

  // A change in an imported file counts, and the type error precedes the failure that it explains.
  writeFileSync(join(folder, "options.ts"), "export const options = missing;");
  const failed = await train();
  expect(failed.code).toBe(2);
  expect(failed.stderr).toMatch(/options.ts:1: Cannot find name 'missing'[^]*error: Cannot load/);
});
