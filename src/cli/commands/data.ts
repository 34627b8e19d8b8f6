import progress from "cli-progress";
import {
  BENCHMARKS,
  downloadDataset,
  type DownloadProgress,
} from "../../data/benchmarks/download.js";
import { printResult, table } from "../output.js";

export interface GetFlags {
  readonly cache?: string;
  readonly mirror?: string;
  readonly json?: boolean;
}

export async function getCommand(name: string, { cache, mirror, json }: GetFlags): Promise<void> {
  const format = "{file} [{bar}] {percentage}%";
  const bar = new progress.SingleBar({
    format,
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
  });
  function onProgress({ file, doneBytes, totalBytes }: DownloadProgress): void {
    if (bar.isActive) bar.update(doneBytes, { file });
    else bar.start(totalBytes, doneBytes, { file });
  }
  const download = downloadDataset(name, { cache, baseUrl: mirror, onProgress });
  const path = await download.finally(() => bar.stop());
  printResult(json, { name, path }, () => path);
}

export function listCommand({ json }: { json?: boolean }): void {
  const sets = BENCHMARKS.map(({ name, credit }) => ({ name, credit }));
  printResult(json, sets, () => table(sets.map(({ name, credit }) => [name, credit])));
}
