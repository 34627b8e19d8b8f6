import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { openRun } from "arcgrad";
import { expect, test, vi } from "vitest";
import { folderWith } from "../data/sample-files.js";
import { arcgrad, contentsOf } from "./support.js";

const edges = Array.from({ length: 12 }, (_, k) => `n${k},n${(5 * k + 1) % 12}\n`).join("");
const files = { "edges.csv": `source,target\n${edges}` };
const TRAIN = "train dgi --data edges.csv --backend reference --no-eval --set widths=2";

async function succeeds(...command) {
  const { code, stdout, stderr } = await arcgrad(...command);
  expect(code, stderr).toBe(0);
  return stdout;
}

test("SIGKILL, Ctrl-C and a file that cannot be written all lose nothing", async () => {
  const cwd = folderWith(files);
  const [out, command] = [
    join(cwd, "broken"),
    `${TRAIN} --steps 120 --checkpoint-every 1 --resume`,
  ];
  await succeeds(cwd, `${TRAIN} --steps 120 --out whole`);
  // The first openRun loads the method, which can take longer than all the steps of a child.
  expect((await openRun(join(cwd, "whole"))).losses).toHaveLength(120);
  const savedSteps = async () => (await openRun(out)).losses.length;

  async function signalled(signal) {
    const before = existsSync(out) ? await savedSteps() : 0;
    const child = arcgrad(cwd, `${command} --out broken`);
    const waiting = { timeout: 100_000, interval: 5 };
    await vi.waitFor(async () => expect(await savedSteps()).toBeGreaterThan(before), waiting);
    child.kill(signal);
    return child;
  }
  expect((await signalled("SIGKILL")).code).toBe("SIGKILL");
  const { code, stderr } = await signalled("SIGINT");
  const step = await savedSteps();
  expect(code).toBe(130);
  expect(stderr).toMatch(
    `Stopped after step ${step} of 120. broken holds the checkpoint of step ${step}`,
  );

  // In blocks of 512 bytes: run.json fits and the checkpoint does not.
  const full = await arcgrad(cwd, `${command} --out broken`, "ulimit -f 6;");
  expect(full.code).toBe(1);
  expect(full.stderr).toMatch(/Cannot write broken.checkpoint.safetensors.* add --resume/);
  expect(await savedSteps()).toBe(step);

  await succeeds(cwd, `${TRAIN} --steps 120 --out broken --resume`);
  expect(contentsOf(out)).toEqual(contentsOf(join(cwd, "whole")));
});

test("--seeds gives each seed a folder, and --resume trains only those that are missing", async () => {
  const cwd = folderWith(files);
  const command = `${TRAIN} --steps 2 --out runs --json --seeds`;
  expect(JSON.parse(await succeeds(cwd, `${command} 2`))).toMatchObject({ seeds: 2, out: "runs" });
  expect((await arcgrad(cwd, `${command} 3`)).stderr).toMatch(/^error: runs.seed-0: .*finished/);
  const { stderr } = await arcgrad(cwd, `${command} 3 --resume`);
  expect(stderr.match(/is finished|no run yet/g).join()).toBe("is finished,is finished,no run yet");
  expect(readdirSync(join(cwd, "runs"))).toEqual(["seed-0", "seed-1", "seed-2"]);
  expect(await arcgrad(cwd, `${TRAIN} --resume`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Add --out/),
  });
});

test("embed finds a method of one's own, unless its file has changed", async () => {
  const source = 'export { dgi as default } from "arcgrad/models";';
  const cwd = folderWith({ ...files, "mine.js": source });
  await succeeds(cwd, `${TRAIN.replace("dgi", "mine.js")} --steps 2 --no-structure --out run`);
  const embed = "embed run --backend reference --data edges.csv --out e.csv";
  const { warnings } = JSON.parse(await succeeds(cwd, `${embed} --batch-size 4 --json`));
  expect(warnings).toEqual([]);
  const [own, again] = [join(cwd, "run/embeddings.csv"), join(cwd, "e.csv")];
  expect(readFileSync(again, "utf8")).toBe(readFileSync(own, "utf8"));
  expect((await arcgrad(cwd, embed)).stderr).toMatch(/e.csv: it exists.*--overwrite/);
  appendFileSync(join(cwd, "mine.js"), 'throw new Error("it was run");');
  const { code, stderr } = await arcgrad(cwd, `${embed} --overwrite`);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/has changed since.*--method/)]);
});
