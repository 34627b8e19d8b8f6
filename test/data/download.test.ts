import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { zipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import {
  BENCHMARKS,
  downloadBenchmark,
  downloadDataset,
} from "../../src/data/benchmarks/download.js";
import { loadDataset } from "../../src/data/reading/load.js";
import { dataPath, dataTest } from "../support/shared-data.js";
import { folderWith } from "./sample-files.js";
import { expectRefusal } from "./user-files.js";

const CONTENTS = { "a.txt": "1 2\n", "b.txt": "first\n", "c.txt": "second\n" };
const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const entry = (name, path) => ({
  name,
  path,
  bytes: CONTENTS[name].length,
  sha256: sha256(CONTENTS[name]),
});
const TOY = {
  name: "toy",
  repository: "owner/repo",
  commit: "abc",
  files: [entry("a.txt", "data/a.txt"), entry("b.txt", "all.zip"), entry("c.txt", "all.zip")],
};
const ARCHIVE = zipSync({ "x/b.txt": Buffer.from("first\n"), "x/c.txt": Buffer.from("second\n") });
const serveToy = (url, response) =>
  response.end(url.endsWith(".zip") ? ARCHIVE : CONTENTS["a.txt"]);

/** Starts a server on loopback, and returns options that point to it and to an empty cache. */
async function mirror(answer) {
  const requests = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    answer(url, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { baseUrl: `http://127.0.0.1:${server.address().port}`, cache: folderWith({}), requests };
}

test("files and members of archives are fetched once, with progress", async () => {
  const options = await mirror(serveToy);
  const progress = [];
  const folder = await downloadBenchmark(TOY, {
    ...options,
    onProgress: (now) => progress.push(now),
  });
  for (const name in CONTENTS)
    expect(readFileSync(join(folder, name), "utf8")).toBe(CONTENTS[name]);
  expect(progress.at(-1)).toEqual({ file: "c.txt", doneBytes: 17, totalBytes: 17 });
  expect(await downloadBenchmark(TOY, options)).toBe(folder);
  expect(options.requests).toEqual(["/owner/repo/abc/data/a.txt", "/owner/repo/abc/all.zip"]);
});

test("only a damaged file of the cache is fetched again", async () => {
  const options = await mirror(serveToy);
  const path = join(await downloadBenchmark(TOY, options), "a.txt");
  writeFileSync(path, "1 3\n");
  await downloadBenchmark(TOY, options);
  expect([readFileSync(path, "utf8"), options.requests.length]).toEqual(["1 2\n", 3]);
  expect(readdirSync(options.cache)).toEqual(["toy"]);
});

test("two downloads at once both succeed", async () => {
  const options = await mirror(serveToy);
  const [folder] = await Promise.all([0, 1].map(() => downloadBenchmark(TOY, options)));
  expect(readdirSync(folder)).toEqual(Object.keys(CONTENTS));
});

test.each([
  [/a.txt fails its SHA-256/, (_, response) => response.end("1 3\n")],
  [/larger than the 4 bytes/, (_, response) => response.end("a page of a proxy")],
  [
    /all.zip: the server answered 404/,
    (url, response) => serveToy(url, response.writeHead(url.endsWith("zip") ? 404 : 200)),
  ],
  [/the download failed/, (_, response) => response.write("1", () => response.destroy())],
])("a failure leaves the cache empty: %s", async (message, answer) => {
  const options = await mirror(answer);
  await expectRefusal(downloadBenchmark(TOY, options), message);
  expect(readdirSync(options.cache)).toEqual([]);
});

test("an unknown name lists the known ones", async () => {
  await expectRefusal(downloadDataset("coral", await mirror(serveToy)), /"coral".*cora, citeseer/);
});

dataTest("Cora arrives from its pinned address, ready to load", async () => {
  const options = await mirror((url, response) =>
    response.end(readFileSync(dataPath(`cora/${basename(url)}`))),
  );
  expect((await loadDataset(await downloadDataset("Cora", options))).classes).toBe(7);
  expect(options.requests[0]).toBe("/kimiyoung/planetoid/af6abf468a77/data/ind.cora.allx");
});

dataTest("arcgrad data get prints the folder that it filled", async () => {
  const { baseUrl, cache } = await mirror((url, response) =>
    response.end(readFileSync(dataPath(`cora/${basename(url)}`))),
  );
  const bin = fileURLToPath(new URL("../../bin/arcgrad.js", import.meta.url));
  const args = [bin, "data", "get", "cora", "--mirror", baseUrl, "--cache", cache];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  expect(stdout).toBe(`${join(cache, "cora")}\n`);
  expect(readdirSync(stdout.trim())).toHaveLength(8);
});

dataTest("every listed checksum is that of the real file", () => {
  for (const { name, files } of BENCHMARKS) {
    for (const file of files) {
      const content = readFileSync(dataPath(`${name}/${file.name}`));
      expect([content.length, sha256(content)]).toEqual([file.bytes, file.sha256]);
    }
  }
});
