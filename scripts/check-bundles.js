// Compiles every form of every shipped method, and compares the bundle with the library: the
// embeddings of two inputs of different sizes, and the losses of two steps. Run `npm run build` first.
// Usage: node scripts/check-bundles.js [METHOD...]
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compile } from "../dist/aot/index.js";
import { FOR_BUNDLES, methodSubject } from "../dist/aot/subjects/method-subject.js";
import { identify } from "../dist/aot/tensor-table.js";
import { Variable } from "../dist/dsl/variable.js";
import { generateDataset, openSession } from "../dist/index.js";
import { leavesOf } from "../dist/ir/traverse.js";
import { papers } from "../dist/lookup/catalogue.js";
import { loadMethod } from "../dist/lookup/load-method.js";
import { methodSubjects } from "../dist/testing/method-subject.js";
import { formsOf } from "../dist/train/method.js";
import { prepare } from "../dist/train/train.js";

const graphOf = (nodes) => generateDataset({ nodes, features: 6, edgesPerNode: 2, seed: nodes });

function graphSet(count) {
  const parts = Array.from({ length: count }, (_, k) => graphOf(8 + k).graph);
  const owners = parts.flatMap(({ features }, k) => Array(features.rows).fill(k));
  const ends = (end) =>
    parts.flatMap((part, k) => [...part[end]].map((n) => n + owners.indexOf(k)));
  const values = Float32Array.from({ length: 6 * owners.length }, (_, k) => Math.sin(k) ** 2);
  const graph = {
    features: { rows: owners.length, columns: 6, values },
    source: Int32Array.from(ends("source")),
    target: Int32Array.from(ends("target")),
    graphs: count,
    graphOfNode: Int32Array.from(owners),
  };
  const labels = Int32Array.from(parts, (_, k) => k % 2);
  const items = labels.map((_, k) => k);
  const splits = [{ train: items, validation: items, test: items }];
  return { ...graphOf(8), kind: "graphs", level: "graph", graph, labels, classes: 2, splits };
}

const dataFor = ({ domain, takes }) =>
  domain?.example("check", 0) ?? (takes === "graphs" ? graphSet(11) : graphOf(40));

/** The library's side, which also tells what a program's inputs hold just now. */
async function library(form, data, options, manifest) {
  const prepared = prepare(form, data, { options, ...FOR_BUNDLES });
  const session = await prepared.open();
  const subject = await methodSubject("model", prepared, session);
  const rootsOf = ({ outputs, updates = [] }) => [outputs, ...updates.map(({ next }) => next)];
  const leaves = leavesOf(subject.programs.flatMap(rootsOf).map(({ node }) => node));
  const named = [...identify(subject, leaves)].filter(([, { role }]) => role === "input");
  async function argumentOf(program, graph) {
    const { leaves: own, takesGraph } = manifest.programs.find(({ name }) => name === program);
    const wanted = own.map((id) => manifest.tensors[id]).filter(({ role }) => role === "input");
    const given = takesGraph ? { ...graph } : {};
    for (const [leaf, { name }] of named) {
      if (wanted.some((x) => x.name === name)) given[name] = await session.read(new Variable(leaf));
    }
    return given;
  }
  return { ...prepared, session, programs: subject.programs, argumentOf };
}

async function compareEmbeddings(bundle, { task, instance, session, argumentOf }, notes) {
  const embed = await session.compile({ outputs: instance.model.embedding });
  const sizes = new Set();
  async function compare(graph) {
    const actual = await bundle.embed(await argumentOf("embed", graph));
    const expected = await embed.run();
    assert.deepEqual([actual.shape, actual.data], [expected.shape, expected.data]);
    sizes.add(graph?.features?.rows ?? actual.shape[0]);
  }
  await task.inference(session, instance.model).eachBatch((batch) => compare(batch.data));
  const holdsGraph = notes.some((note) => /takes no graph/.test(note));
  if (!task.graph || task.isBatched || holdsGraph) return `embed at sizes ${[...sizes]}`;
  const { graph } = graphOf(57);
  if (notes.some((note) => /(no other graph|weights for each).*\(embed/.test(note))) {
    await assert.rejects(bundle.embed(graph), /another graph|has length .*57/);
    return `embed at size ${[...sizes]}, and it refuses another graph`;
  }
  // The library's session holds the number of nodes fixed, so another one takes the second graph.
  const other = await openSession({ backend: "wasm", modules: instance.variables });
  const expected = await other.evaluate(instance.model.embedding, task.graph.assign(graph));
  assert.deepEqual((await bundle.embed(graph)).data, expected.data);
  await other.close();
  return `embed at sizes ${[...sizes, 57]}`;
}

async function compareSteps(bundle, { task, instance, session, argumentOf }, program) {
  const step = await session.compile(program);
  for (const number of [0, 1]) {
    const batch = await task.loadStep(session, instance.model, number);
    const loss = await bundle[program.name](await argumentOf(program.name, batch.data));
    assert.equal(loss, (await step.run()).item());
  }
  return program.name;
}

async function check(form, options, out) {
  const data = dataFor(form);
  if ("batchSize" in form.defaults) options = { batchSize: 4, ...options };
  const { host, notes } = await compile(form, { out, target: "wasm", data, options });
  const manifest = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
  const bundle = await (await import(pathToFileURL(join(out, "index.js")))).load({ host });
  const own = await library(form, data, options, manifest);
  const done = bundle.embed ? [await compareEmbeddings(bundle, own, notes)] : [];
  for (const program of own.programs.filter(({ updates }) => updates)) {
    done.push(await compareSteps(bundle, own, program));
  }
  await Promise.all([bundle.close(), own.session.close()]);
  return done.join("; ");
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(papers);
const folder = mkdtempSync(join(tmpdir(), "arcgrad-bundles-"));
for (const name of names) {
  try {
    const { method } = await loadMethod(name);
    const small = methodSubjects(method, {});
    for (const [k, form] of formsOf(method).entries()) {
      const done = await check(form, small[k].options, join(folder, `${name}-${k}`));
      console.log(`${name} on ${form.takes}: equal bits in ${done}`);
    }
  } catch (error) {
    console.log(`${name} FAILED: ${error.stack}`);
    process.exitCode = 1;
  }
}
rmSync(folder, { recursive: true });
