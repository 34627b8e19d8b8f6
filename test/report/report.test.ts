import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { hostEigen, HostRandom } from "arcgrad/parts";
import { principalComponents } from "../../src/report/principal-components.js";
import { expect, onTestFinished, test } from "vitest";
import { rowProduct } from "../../src/eval/dense-rows.js";
import { unitRows } from "../../src/eval/unit-rows.js";
import { mostSimilar } from "../../src/report/similar-points.js";
import { renderReport } from "../../src/report/report.js";
import { surveyEmbeddings } from "../../src/report/survey.js";
import { withoutPaths } from "../../src/report/without-paths.js";
import { folderWith } from "../data/sample-files.js";
import { describeInBrowser, launchBrowser } from "../support/browser.js";

function matrix(rows, columns, valueAt) {
  const random = new HostRandom(0);
  const values = new Float32Array(rows * columns).map((_, at) =>
    valueAt(Math.floor(at / columns), at % columns, random.normal()),
  );
  return { rows, columns, values };
}

const groupsOfThree = (rows) => matrix(rows, 6, (row, k, noise) => (row % 3 === k) + 0.1 * noise);

test("principal components have the variances of the covariance matrix", () => {
  const data = matrix(200, 20, (_, k, noise) => 5 + noise * 0.7 ** ((7 * k) % 20));
  const columns = Array.from({ length: 20 }, (_, k) =>
    data.values.filter((_, at) => at % 20 === k),
  );
  const mean = (values) => values.reduce((sum, value) => sum + value / 200, 0);
  const covariance = (a, b) => mean([...a].map((x, row) => x * b[row])) - mean(a) * mean(b);
  const exact = hostEigen(columns.flatMap((a) => columns.map((b) => covariance(a, b)))).values;
  const { projected, variances, totalVariance } = principalComponents(data);
  for (const k of [0, 1]) {
    const along = projected.values.filter((_, at) => at % 2 === k);
    expect(variances[k]).toBeCloseTo(exact[19 - k], 6);
    expect(covariance(along, along)).toBeCloseTo(exact[19 - k], 5);
  }
  expect(totalVariance).toBeCloseTo(
    exact.reduce((a, b) => a + b),
    6,
  );
});

test("the map of many rows shows a sample, and keeps its groups apart", async () => {
  const { rows, points, method, spread } = await surveyEmbeddings(groupsOfThree(20_000));
  expect([method, points.length, spread.collapse]).toEqual(["UMAP", 8000, undefined]);
  const distance = ([a, b], [c, d]) => Math.hypot(a - c, b - d);
  for (let k = 100; k < 8000; k += 7) {
    const distances = points.slice(0, 100).map((point) => distance(point, points[k]));
    expect(rows[distances.indexOf(Math.min(...distances))] % 3).toBe(rows[k] % 3);
  }
});

test.for([
  ["on the host", 300, 5],
  ["in kernels", 2100, 96],
])("the most similar points are exact %s", async ([, rows, columns]) => {
  const unit = unitRows(matrix(rows, columns, (_, __, noise) => noise));
  const { points } = await mostSimilar(unit);
  for (const row of [0, 255, 256, rows - 1]) {
    const cosines = Array.from({ length: rows }, (_, other) => rowProduct(unit, row, other));
    const order = [...cosines.keys()].sort((a, b) => cosines[b] - cosines[a]);
    expect([...points.subarray(8 * row, 8 * row + 8)]).toEqual(order.slice(1, 9));
  }
});

const page = (survey, ids, more) =>
  renderReport({
    ...{ title: ids[0], summary: "", run: {}, options: { [ids[0]]: ids[0] }, notes: [ids[0]] },
    losses: [[3, 2, 1], [], [5, 4], [3]],
    embeddings: {
      survey,
      ids,
      groups: { title: "label", names: ids, of: Int32Array.from(ids.keys()) },
    },
    ...more,
  });

test.for([
  ["zeros", () => 0, /all point the same way/],
  [
    "one direction at any length",
    (row, k, noise) => (row + 1) * (k + 1e-4 * noise),
    /the same way/,
  ],
  ["a line", (row, k) => (row % 2 ? k : -k), /just one of 6 directions/],
])("%s are reported as collapsed", async ([, valueAt, warning]) => {
  const survey = await surveyEmbeddings(matrix(40, 6, valueAt));
  const html = page(survey, Array(40).fill("a"), { warnings: [survey.spread.collapse] });
  expect(html).toMatch(warning);
  expect(html).not.toMatch(/NaN|Infinity/);
});

describeInBrowser("in a browser", () => {
  test("the report asks for nothing, and shows ids as text on hover and search", async () => {
    const hostile = `"></svg></title><script>document.title="run"</script><img src=x>`;
    const ids = [hostile, "=1+1", ...Array.from({ length: 38 }, (_, k) => `node ${k}`)];
    const metric = {
      name: "AUC",
      protocol: "p",
      test: 91,
      untrained: 72,
      rawFeatures: 63,
      baseline: { name: "FastRP", test: 85 },
      extra: {},
    };
    const html = page(await surveyEmbeddings(groupsOfThree(40)), ids, { metric });
    const url = pathToFileURL(join(folderWith({ "report.html": html }), "report.html")).href;
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const [tab, events] = [await browser.newPage(), []];
    tab.on("request", (request) => events.push(request.url()));
    tab.on("pageerror", (error) => events.push(error));
    await tab.goto(url);

    expect(await tab.title()).toBe(hostile);
    expect(await tab.locator("img, .warning").count()).toBe(0);
    expect(await tab.locator(".scores b").allTextContents()).toEqual([
      "91.0",
      "72.0",
      "85.0",
      "63.0",
    ]);
    expect(await tab.locator(".line").count()).toBe(2);
    await tab.locator('circle[data-id^="\\""]').hover({ force: true });
    expect(await tab.locator("#tip b").innerText()).toBe(hostile);
    await tab.fill("#search", "=1");
    expect(await tab.locator("#tip b").innerText()).toBe("=1+1");
    await tab.fill("#search", "");
    await tab.click("text=all others");
    expect(await tab.locator("circle.faded").count()).toBe(12);
    expect(events).toEqual([url]);
  });

  test("a click lists and marks a node's neighbours and its most similar nodes", async () => {
    const hostile = `</script><!--<img src=x>`;
    const ids = [hostile, ...Array.from({ length: 59 }, (_, k) => `n${k + 1}`)];
    // Node 0 is a hub of nodes 1 to 40. Nodes 1 and 2 are joined both ways, and 59 is not mapped.
    const leaves = Array.from({ length: 40 }, (_, k) => k + 1);
    const source = Int32Array.of(...leaves.map(() => 0), 1, 2, 1, 1);
    const edges = { source, target: Int32Array.of(...leaves, 2, 1, 1, 59) };
    ids[59] = `${hostile} too`;
    const survey = await surveyEmbeddings(groupsOfThree(59));
    const html = page(survey, ids, { embeddings: { survey, ids, edges } });
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const [tab, errors] = [await browser.newPage(), []];
    tab.on("pageerror", (error) => errors.push(error));
    await tab.goto(pathToFileURL(join(folderWith({ "report.html": html }), "report.html")).href);
    const texts = (selector) => tab.locator(selector).allTextContents();

    expect(await tab.locator("#panel").isVisible()).toBe(false);
    await tab.locator('circle[data-id="n1"]').click({ force: true });
    expect(await texts("#selected, #degree")).toEqual(["n1", "3"]);
    expect(await texts("#neighbours button")).toEqual([hostile, "n2"]);
    expect(await texts("#neighbours span")).toEqual([ids[59]]);
    const groups = (await texts("#similar button")).map((id) => ids.indexOf(id) % 3);
    expect(groups).toEqual(Array(8).fill(1));
    expect((await texts("#marks .edge")).length).toBe(2);
    expect((await texts("#marks .alike")).length).toBe(8);

    await tab.locator("#neighbours button").first().click();
    expect(await texts("#selected, #degree")).toEqual([hostile, "24 of 40"]);
    await tab.keyboard.press("Escape");
    expect(await tab.locator("#marks *, img, #panel:visible").count()).toBe(0);
    await tab.fill("#search", "n50");
    await tab.keyboard.press("Enter");
    expect(await texts("#selected, #degree")).toEqual(["n50", "0"]);
    expect(errors).toEqual([]);
  });
});

test("paths are cut down to their last name, and other slashes stay", () => {
  const folder = join(folderWith({}), "Jo Smith", "my data");
  mkdirSync(folder, { recursive: true });
  const cut = {
    [`The rows of ${folder}/a b.csv and "${folder}/c.csv" split 10/10/80.`]:
      'The rows of a b.csv and "c.csv" split 10/10/80.',
    "from=/no/such/place.bin, file:///no/such/x.ts (../../up/y)": "from=place.bin, x.ts (y)",
    "C:\\Users\\jo\\edges.csv, line 3": "edges.csv, line 3",
  };
  for (const [text, expected] of Object.entries(cut)) expect(withoutPaths(text)).toBe(expected);
  const kept = "data/nodes.csv, ./a/b, km/h, a / b, 50%/50%, https://example.org/a/b";
  expect(withoutPaths(kept)).toBe(kept);
});
