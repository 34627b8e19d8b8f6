/** A saved run on a graph in which user 1 and item 1 both exist. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  embedRun,
  links,
  loadData,
  loadDataFor,
  openRun,
  predict,
  similar,
  trainRun,
} from "arcgrad";
import { heco } from "arcgrad/models";
import { HostRandom } from "arcgrad/parts";
import { afterAll, beforeAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "arcgrad-typed-"));
const [out, backend] = [join(folder, "run"), "wasm"];
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, lines) {
  writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return join(folder, name);
}

// A user buys only items of the same parity.
const random = new HostRandom(0);
const users = Array.from({ length: 40 }, (_, user) => user);
const bought = users.flatMap((user) =>
  [0, 1, 2, 3].map(() => `${user} ${2 * random.below(10) + (user % 2)}`),
);
const relations = [{ from: "user", to: "item", path: file("buys.txt", bought) }];
const labels = file("labels.csv", [
  "id,label",
  ...users.slice(0, 30).map((user) => `${user},${user % 2}`),
]);
const parityOf = (id) => Number(id.split(":")[1]) % 2;

let trained;
beforeAll(async () => {
  const options = { types: { user: { labels } } };
  const settings = {
    name: "heco",
    out,
    backend,
    evaluate: false,
    options: { steps: 10, width: 8 },
  };
  const source = { path: relations, options };
  trained = await trainRun(heco, await loadData(relations, options), { ...settings, source });
});

test("the run finds its files again, and embeds a graph that has grown", async () => {
  const run = await openRun(out);
  const again = await embedRun(run, heco, await loadDataFor(run, relations), { backend });
  expect(again.embedding).toEqual(trained.embedding);
  const grown = [{ ...relations[0], path: file("grown.txt", [...bought, "40 0", "40 2", "40 4"]) }];
  const { rows } = await similar(out, { data: grown, ids: ["40"], top: 3, backend });
  expect([...rows].map(({ id, neighbour }) => [id, parityOf(neighbour)])).toEqual(
    Array(3).fill(["user:40", 0]),
  );
});

test("similar keeps to a node's type, and asks which is meant where an id has two", async () => {
  const { rows } = await similar(out, { ids: ["item:1", "39"], top: 25 });
  const kinds = [...rows].map(({ id, neighbour }) => `${id} ${neighbour.split(":")[0]}`);
  expect(kinds).toEqual([...Array(25).fill("user:39 user"), ...Array(19).fill("item:1 item")]);
  await expect(similar(out, { ids: ["1"] })).rejects.toThrow('Write one of "user:1", "item:1"');
});

test("links suggests only pairs that a relation could join, the way that it runs", async () => {
  const overall = [...(await links(out, { top: 20 })).rows];
  expect(overall.map(({ source, target }) => source[0] + target[0])).toEqual(Array(20).fill("ui"));
  expect(overall.filter(({ source, target }) => parityOf(source) !== parityOf(target))).toEqual([]);
  const { rows } = await links(out, { ids: ["item:3"], top: 50 });
  expect(new Set([...rows].map(({ target }) => target[0]))).toEqual(new Set(["u"]));
});

test("the relation settles bare ids in pairs, and two users score 0", async () => {
  const pairs = file("pairs.csv", ["user,item", "1,2", "1,39", "user:1,user:3"]);
  const { rows, warnings } = await links(out, { pairs });
  expect([...rows].map(({ source, target, score }) => [source, target, score > 0])).toEqual([
    ["user:1", "item:2", true],
    ["item:1", "user:39", true],
    ["user:1", "user:3", false],
  ]);
  expect(warnings.join()).toMatch(/no relation joins, which score 0: 1/);
});

test("predict labels only the type that has labels", async () => {
  const own = [...(await predict(out, { backend })).rows];
  expect(own.map(({ id }) => id)).toEqual(users.slice(30).map((user) => `user:${user}`));
  const ofItems = file("items.csv", [
    "id,label",
    ...users.slice(0, 18).map((k) => `${k},${k % 2}`),
  ]);
  const { rows } = await predict(out, { labels: ofItems, type: "item", backend });
  expect([...rows].map(({ id, label }) => [id, label])).toEqual([
    ["item:18", "0"],
    ["item:19", "1"],
  ]);
});
