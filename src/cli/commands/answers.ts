import type { AnswerSettings } from "../../answers/answer.js";
import { cluster } from "../../answers/cluster.js";
import { links } from "../../answers/links.js";
import { predict } from "../../answers/predict.js";
import { similar } from "../../answers/similar.js";
import { ArcgradError } from "../../ir/errors.js";
import { checkOutput, type OutputFlags, printAnswer, progressLine } from "../answer-output.js";
import type { DataFlags } from "../flags.js";
import { loadOptionsFor, refuseReadingFlags } from "../inputs.js";

interface AnswerFlags extends DataFlags, OutputFlags, Pick<AnswerSettings, "backend" | "method"> {
  readonly top?: number;
  readonly exact?: boolean;
  readonly perNode?: boolean;
  readonly pairs?: string;
  readonly numeric?: boolean;
  readonly count?: number;
}

/** The flags for reading are about --data, or else about `table`, if the command was given one. */
async function ask<Result>(
  flags: AnswerFlags,
  table: string | undefined,
  question: (settings: AnswerSettings) => Promise<Result>,
): Promise<Result> {
  checkOutput(flags);
  const { data, method, backend } = flags;
  if (data === undefined && table === undefined) refuseReadingFlags(flags);
  const given = Object.entries(loadOptionsFor(flags)).filter(([, value]) => value !== undefined);
  const reading = Object.fromEntries(given);
  const progress = progressLine();
  return question({ data, reading, method, backend, onProgress: progress.update }).finally(
    progress.clear,
  );
}

const someOf = (ids: string[]) => (ids.length > 0 ? ids : undefined);

export async function similarCommand(
  run: string,
  ids: string[],
  flags: AnswerFlags,
): Promise<void> {
  const own = { ids: someOf(ids), top: flags.top, search: flags.exact ? "exact" : "auto" } as const;
  const answer = await ask(flags, undefined, (shared) => similar(run, { ...shared, ...own }));
  printAnswer(["id", "neighbour", "score"], answer, flags);
}

export async function linksCommand(run: string, ids: string[], flags: AnswerFlags): Promise<void> {
  const { top, perNode, pairs } = flags;
  const own = { ids: someOf(ids), top, perNode, pairs };
  const answer = await ask(flags, pairs, (shared) => links(run, { ...shared, ...own }));
  printAnswer(["source", "target", "score"], answer, flags);
}

export async function predictCommand(run: string, flags: AnswerFlags): Promise<void> {
  const given = Object.entries(flags.types ?? {});
  const [[type, files] = [], ...more] = given.filter(([, own]) => own.labels);
  if (more.length > 0) throw new ArcgradError("predict takes --labels for one type of node.");
  const { labels = files?.labels, numeric } = flags;
  // The labels are joined to the embeddings, and so are no part of reading the data.
  const others = {
    ...flags,
    labels: undefined,
    types:
      flags.types &&
      Object.fromEntries(given.map(([name, own]) => [name, { ...own, labels: undefined }])),
  };
  const answer = await ask(others, labels, (shared) =>
    predict(run, { ...shared, labels, type, numeric }),
  );
  printAnswer(
    answer.kind === "classes" ? ["id", "label", "probability"] : ["id", "value"],
    answer,
    flags,
  );
}

export async function clusterCommand(run: string, flags: AnswerFlags): Promise<void> {
  const answer = await ask(flags, undefined, (shared) =>
    cluster(run, { ...shared, count: flags.count }),
  );
  printAnswer(["id", "cluster"], answer, flags);
}
