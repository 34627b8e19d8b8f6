// A run of release 1.0 was trained on that release's guesses, and must go on getting them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withRulesOfRun } from "../../src/cli/saving.js";
import { describeData } from "../../src/data/kinds/kinds.js";
import { loadData } from "../../src/data/reading/load.js";
import { fingerprintOf } from "../../src/runs/fingerprint.js";
import { differences } from "../../src/runs/identity.js";
import { loadDataFor } from "../../src/runs/load-data-for.js";
import { readRecord } from "../../src/runs/record.js";
import { folderWith } from "../data/sample-files.js";
import { loadText } from "../data/user-files.js";
import { edgeLines, NAMES } from "./support.js";

const NUMBERS = NAMES.map((_, node) => node);
const RATINGS = "user_id,item_id\n1,1\n1,2\n2,1\n2,3\n";

// The counts are those that release 1.0.0 gives.
test.each([
  ["two kinds of id", RATINGS, { nodes: 3, edges: 2 }],
  ["triples", edgeLines((a, b) => `${a} pp ${b}`), { nodes: 10, edges: 9 }],
  ["floats as ids", edgeLines((a, b) => `${a},${b}.0`, NUMBERS), { nodes: 18, edges: 13 }],
  ["a header in a comment", "#w\tfrom\tto\n1.5\ta\tb\n2\ta\tc\n", { nodes: 3, edges: 2 }],
  ["a semicolon in each row", "a,b,x;y\nb,c,x;y\n", { nodes: 3, edges: 2 }],
  ["an adjacency list", "0 1 2 3 4\n1 2\n2 3\n3 4\n4\n", { format: "interactions", users: 4 }],
])("the rules of 1.0 read %s as it did", async (_, text, counts) => {
  expect(describeData(await loadText(text, { rules: "1.0" }))).toMatchObject(counts);
});

/** The record of a stored run of 1.0, as if it had been trained on `RATINGS`. */
async function runOnRatings() {
  const out = folderWith({ "ratings.csv": RATINGS });
  const path = join(out, "ratings.csv");
  const stored = JSON.parse(
    readFileSync(new URL("../stored/v1/finished/run.json", import.meta.url), "utf8"),
  );
  const data = await loadData(path, { rules: "1.0" });
  const featureSchema = { ...data.featureSchema, version: 1 };
  const trained = { ...stored.data, ...fingerprintOf(data), path, loadOptions: {}, featureSchema };
  writeFileSync(join(out, "run.json"), JSON.stringify({ ...stored, data: trained }));
  return { out, path, run: { record: readRecord(out) } };
}

test("its own file is read as it was, also from another place, and other files by today's rules", async () => {
  const { run, path } = await runOnRatings();
  const folder = folderWith({ moved: RATINGS, other: edgeLines((a, b) => `${a} pp ${b}`) });
  for (const own of [path, join(folder, "moved")]) {
    expect((await loadDataFor(run, own)).nodeIds).toEqual(["1", "2", "3"]);
  }
  expect(describeData(await loadDataFor(run, join(folder, "other"))).edges).toBe(13);
});

test("the command line resumes it under those rules, and a program is told the option", async () => {
  const { run, out, path } = await runOnRatings();
  expect(withRulesOfRun({ out, seed: 0, seeds: 1, data: path }).rules).toBe("1.0");
  const data = { ...run.record.data, ...fingerprintOf(await loadData(path)), loadOptions: {} };
  expect(differences(run.record, { ...run.record, data }).join()).toMatch(/rules: "1.0"/);
});
