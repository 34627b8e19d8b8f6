import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { hostEigen, HostRandom } from "arcgrad/parts";
import { principalComponents } from "../../src/report/principal-components.js";
import { expect, onTestFinished, test } from "vitest";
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

const page = (survey, ids, more) =>
  renderReport({
    ...{ title: ids[0], summary: "", run: {}, options: { [ids[0]]: ids[0] }, notes: [ids[0]] },
    losses: [[3, 2, 1], [], [5]],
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
    expect(await tab.locator(".scores b").allTextContents()).toEqual(["91.0", "72.0", "63.0"]);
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
