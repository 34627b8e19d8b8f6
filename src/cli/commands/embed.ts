import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { fileError } from "../../data/files/file-error.js";
import { loadPretrained } from "../../data/reading/load-pretrained.js";
import { openRun } from "../../lookup/open-run.js";
import { methodFileWarnings, methodOfRun } from "../../lookup/run-method.js";
import { embedRun } from "../../runs/embed.js";
import { encoderFor, idsFileOf, saveEmbeddings } from "../../runs/embedding-files.js";
import type { DataFlags, MethodFlags } from "../flags.js";
import { printResult, printWarnings, tell } from "../output.js";
import { dataForRun } from "../saved-run.js";

export interface EmbedFlags
  extends DataFlags, Pick<MethodFlags, "backend" | "batchSize" | "pretrained"> {
  readonly out: string;
  readonly method?: string;
  readonly overwrite?: boolean;
}

function checkTarget({ out, overwrite }: EmbedFlags): void {
  encoderFor(out);
  if (!existsSync(dirname(out)))
    throw fileError(out, "its folder does not exist", "Check the path");
  const taken = [out, idsFileOf(out)].find((path) => path && existsSync(path));
  if (taken && !overwrite) {
    throw fileError(taken, "it exists", "Choose another --out, or add --overwrite to replace it");
  }
}

export async function embedCommand(folder: string, flags: EmbedFlags): Promise<void> {
  const { out, backend, batchSize: partSize } = flags;
  const run = await openRun(folder);
  checkTarget(flags);
  const method = await methodOfRun(run, flags.method);
  const data = await dataForRun(run, method, flags);
  tell(`${run.record.method} from ${folder}, on ${data.name}`);
  for (const note of data.notes) tell(`  ${note}`);
  const pretrained = flags.pretrained ? await loadPretrained(flags.pretrained) : undefined;
  const embeddings = await embedRun(run, method, data, { backend, partSize, pretrained });
  await saveEmbeddings(out, embeddings);
  const [rows, width] = embeddings.embedding.shape;
  const warnings = [...embeddings.warnings!, ...methodFileWarnings(run, flags.method)];
  const summary = { method: run.record.method, out, rows, width, warnings };
  if (idsFileOf(out)) tell(`The ids are in ${idsFileOf(out)}.`);
  printResult(flags.json, summary, () => `Wrote ${rows} embeddings of width ${width} to ${out}.`);
  printWarnings(warnings);
}
