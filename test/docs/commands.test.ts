// Each page's `sh` and `js` blocks run in order, in a folder with small stand-ins for its data.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { run, workspace } from "../aot/support.js";
import { blocks, root } from "./blocks.js";

const NODES = 120;
const { newFolder } = workspace();

const table = (header, rowOf) =>
  [header, ...Array.from({ length: NODES }, (_, k) => rowOf(k))].join("\n");
const edges = (step) => table("source,target", (k) => [k, (k * step + 1) % NODES]);
const words = Array.from({ length: 1433 }, (_, word) => word);

const standIns = {
  "edges.csv": edges(7),
  "june.csv": edges(11),
  "cora/edges.csv": edges(7),
  "cora/nodes.csv": table(["id", "class", words.map((word) => `w${word}`)], (k) => [
    k,
    k % 3,
    words.map((word) => Number((word + k) % 60 === 0)),
  ]),
  "purchases.csv": table("user,item,time", (k) => [`u${k % 10}`, `i${(k * 7) % 31}`, k]),
};

/** Stands in for npx. It ends training after two steps, on the back end that builds quickest. */
const NPX = `npx() {
  shift
  case "$1" in
    train | compare) set -- "$@" --steps 2 --backend wasm ;;
    embed | check) set -- "$@" --backend wasm ;;
  esac
  "${process.execPath}" "${root}bin/arcgrad.js" "$@"
}`;

function folderFor(own) {
  const folder = newFolder();
  const named = own.filter(({ file }) => file).map(({ file, code }) => [file, code]);
  for (const [name, text] of [...Object.entries(standIns), ...named]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  cpSync(`${root}examples`, join(folder, "examples"), { recursive: true });
  return folder;
}

const linesOf = ({ code }) => code.trim().split("\n");

async function expectToRun(folder, block) {
  if (block.language === "js") writeFileSync(join(folder, "block.mjs"), block.code);
  const lines = block.language === "js" ? [`"${process.execPath}" block.mjs`] : linesOf(block);
  let output = "";
  for (const line of lines) {
    const { code, stdout, stderr } = await run(folder, "sh", ["-c", `${NPX}\n${line}`]);
    expect(code, `${line}\n${stderr}`).toBe(Number(/# exits with (\d)/.exec(line)?.[1] ?? 0));
    output += (stdout + stderr).replaceAll(`${folder}/`, "");
  }
  if (block.printed) expect(output).toContain(block.printed.trim());
}

const isCommand = ({ language }) => language === "sh" || language === "js";
const commands = blocks.filter((block) => isCommand(block) && !block["run by"]);

test.for([...new Set(commands.map(({ page }) => page))])("the commands of %s run", async (page) => {
  const folder = folderFor(blocks.filter((block) => block.page === page));
  for (const block of commands.filter((each) => each.page === page)) {
    await expectToRun(folder, block);
  }
});

test.for(blocks.filter((block) => block["run by"]))(
  "CI has the commands at $page:$line",
  (block) => {
    const script = readFileSync(root + block["run by"], "utf8");
    for (const line of linesOf(block)) expect(script).toContain(line.replace(/ +#.*/, ""));
  },
);
