// Interrupts every shipped method again and again, on data small enough for the interpreter.
import assert from "node:assert/strict";
import { join } from "node:path";
import { embedRun, InterruptedError, openRun, train, trainRun } from "../../dist/index.js";
import * as models from "../../dist/models/index.js";
import { formsOf, isMethod } from "../../dist/train/method.js";
import { resolveOptions } from "../../dist/train/options.js";
import { smallDataFor } from "../small-data.js";

const backend = "reference";

const CAPS = [
  [/widths?$/i, 8],
  [/steps$/i, 6],
  [/epochs$|every$/i, 2],
  [/^batchSize$/, 4],
];

function shortOptions({ defaults, small, domain }) {
  const options = { ...resolveOptions(defaults), ...small, ...(domain && { steps: 6 }) };
  const capped = Object.entries(options).map(([name, value]) => {
    const [, cap] = CAPS.find(([pattern]) => pattern.test(name)) ?? [];
    const limit = (number) => (typeof number === "number" && cap ? Math.min(number, cap) : number);
    return [name, Array.isArray(value) ? value.map(limit) : limit(value)];
  });
  // A method's own small width may be the least that it takes.
  return { ...Object.fromEntries(capped), ...(small?.width && { width: small.width }) };
}

async function inPieces(form, data, settings) {
  for (;;) {
    const signal = { aborted: false };
    const onStep = ({ step }) => (signal.aborted ||= step % 3 === 0);
    try {
      return await trainRun(form, data, { ...settings, resume: true, signal, onStep });
    } catch (error) {
      if (!(error instanceof InterruptedError)) throw error;
    }
  }
}

async function checkForm(folder, name, form) {
  const data = smallDataFor(form);
  const settings = { backend, options: shortOptions(form), evaluate: false };
  const [whole, out] = ["whole", "broken"].map((run) =>
    join(folder, `${name}-${form.takes}-${run}`),
  );
  const unbroken = await trainRun(form, data, { ...settings, name, out: whole });
  const resumed = await inPieces(form, data, { ...settings, name, out });
  const run = await openRun(out);
  assert.deepEqual(run.snapshot, (await openRun(whole)).snapshot, "the checkpoints differ");
  assert.deepEqual([resumed.embedding, resumed.files], [unbroken.embedding, unbroken.files]);
  if (unbroken.embedding.data.length > 0) {
    const { embedding } = await embedRun(run, form, data, { backend });
    assert.deepEqual(embedding, unbroken.embedding, "embed gives other embeddings");
  }
  const sampled = await train(form, data, { ...settings, sampling: { batchSize: 8 } }).catch(
    (error) => {
      if (!/sampled batches|samples neighbours/.test(error.message)) throw error;
    },
  );
  return `resumes exactly over ${unbroken.losses.length} steps${sampled ? ", and takes samples" : ""}`;
}

/** `names` are those of the exports, such as lrGcl. Without any, all methods are checked. */
export async function resumeEachMethod(folder, names) {
  const methods = Object.entries(models).filter(([, method]) => isMethod(method));
  for (const [name, method] of methods) {
    if (names.length > 0 && !names.includes(name)) continue;
    for (const form of formsOf(method)) {
      const verdict = await checkForm(folder, name, form).catch((error) => {
        process.exitCode = 1;
        return `FAILED: ${error.message.slice(0, 400)}`;
      });
      console.log(`${name} on ${form.takes}: ${verdict}`);
    }
  }
}
