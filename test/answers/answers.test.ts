import { appendFileSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cluster, links, predict, similar } from "arcgrad";
import { describe, expect, test } from "vitest";
import { folderWith } from "../data/sample-files.js";
import { arcgrad } from "../runs/support.js";
import { csv, groupOf, plantedFiles, runMaker } from "./support.js";

const runOn = runMaker();
const { folder, run } = await runOn(plantedFiles());

test("similar gives cosines, and users' text stays text in its file", async () => {
  const ids = ["=SUM(A1)", '"Núñez, ""Jo"""', "007", "zero"];
  const own = await runOn({
    "edges.csv": csv("source,target", [ids.slice(0, 2), ids.slice(2)]),
    "nodes.csv": csv(
      "id,a,b",
      ["3.5,0", "3,4", "-1,0.0", "0,0"].map((row, k) => [ids[k], row]),
    ),
  });
  const { stdout } = await arcgrad(own.folder, "similar run =SUM(A1) --out near.csv --json");
  expect(JSON.parse(stdout)).toMatchObject({ rows: 3, warnings: [] });
  expect(readFileSync(join(own.folder, "near.csv"), "utf8")).toBe(
    csv(
      "\ufeffid,neighbour,score",
      [`${ids[1]},0.6`, "zero,0", "007,-1"].map((row) => `"'=SUM(A1)",${row}`),
    ),
  );
  expect((await similar(own.run)).warnings).toEqual([expect.stringMatching(/of 0.*"zero"/)]);
  await expect(similar(own.run, { ids: ["nunez"] })).rejects.toThrow(/spellings are "Núñez/);
});

test("cluster finds the count and the groups", async () => {
  const { count, rows, notes } = await cluster(run);
  expect(count).toBe(3);
  expect(notes[0]).toMatch(/3 has the best silhouette/);
  expect(new Set([...rows].map((row) => `${groupOf(row.id)} ${row.cluster}`)).size).toBe(3);
  expect(new Set([...(await cluster(run, { count: 5 })).rows].map((row) => row.cluster)).size).toBe(
    5,
  );
  await expect(cluster(run, { count: 61 })).rejects.toThrow(/60 rows cannot form 61/);
});

describe("predict", () => {
  test("labels the nodes that have none, by the names of the classes", async () => {
    const { rows, metric, warnings } = await predict(run);
    expect([rows.length, metric, warnings]).toEqual([
      15,
      { name: "accuracy", score: 100, baseline: 33.3 },
      [],
    ]);
    for (const { id, label, probability } of rows) {
      expect([id.slice(1) % 4, label]).toEqual([0, groupOf(id)]);
      expect(probability).toBeGreaterThan(0.9);
    }
  });

  const withLabels = (labelOf, settings) => {
    const labels = join(folder, "labels.csv");
    writeFileSync(
      labels,
      csv(
        "id,y",
        [...Array(50).keys()].map((k) => [`n${k}`, labelOf(k)]),
      ),
    );
    return predict(run, { labels, ...settings });
  };

  test("gives values for a numeric target from a file", async () => {
    const { kind, rows, metric } = await withLabels((k) => 1000 + 10 * (k % 3), { numeric: true });
    expect([kind, rows.length, metric.name]).toEqual(["values", 10, "RMSE"]);
    expect(metric.score).toBeLessThan(metric.baseline / 5);
    for (const { id, value } of rows)
      expect(value).toBeCloseTo(1000 + 10 * (id.slice(1) % 3), -0.7);
  });

  test("warns where the embeddings say nothing about the labels", async () => {
    const { warnings } = await withLabels((k) => (k % 2 ? "odd" : "even"));
    expect(warnings).toEqual([expect.stringMatching(/not clearly better than a constant/)]);
  });
});

test("data that is gone or has changed is named, and similar and cluster need none", async () => {
  const own = await runOn(plantedFiles(30));
  const [path, moved] = ["edges.csv", "moved.csv"].map((name) => join(own.folder, name));
  appendFileSync(path, "n0,n1\n");
  await expect(links(own.run)).rejects.toThrow(/has other edges than when .* Add --data/);
  renameSync(path, moved);
  await expect(predict(own.run)).rejects.toThrow(/is not there. Say where it is now with --data/);
  expect((await similar(own.run, { top: 2 })).rows.length).toBe(60);
  expect((await cluster(own.run)).rows.length).toBe(30);
});

test("with no method named, a run labels the new nodes of a later graph", async () => {
  const { "edges.csv": edges } = plantedFiles();
  const labels = [...Array(60).keys()].map((k) => [`n${k}`, groupOf(`n${k}`)]);
  const own = folderWith({
    "edges.csv": edges,
    "labels.csv": csv("id,class", labels),
    "later.csv": `${edges}new,n1\nnew,n4\nnew,n7\nnew,n10\n`,
  });
  const small = "--set width=24 --set groups=8 --backend reference";
  const trained = await arcgrad(
    own,
    `train --data edges.csv --labels labels.csv --no-eval --out run ${small}`,
  );
  expect(trained.stderr).toMatch(/^auto on edges/);
  const { rows } = await predict(join(own, "run"), {
    data: join(own, "later.csv"),
    backend: "reference",
  });
  expect([...rows]).toMatchObject([{ id: "new", label: "green" }]);
});

test("a run of 1.0 answers, and an interrupted one says how to finish it", async () => {
  const stored = (name) => fileURLToPath(new URL(`../stored/v1/${name}`, import.meta.url));
  const given = { data: stored("data/edges.csv"), reading: { nodes: stored("data/nodes.csv") } };
  const { rows, notes } = await links(stored("finished"), { ...given, top: 3 });
  expect([rows.length, notes.join()]).toEqual([3, expect.not.stringMatching(/embedded anew/)]);
  await expect(similar(stored("interrupted"))).rejects.toThrow(/interrupted.*--resume/);
});
