import { describeDataset } from "../../data/dataset.js";
import type { DataFlags } from "../flags.js";
import { datasetFor } from "../inputs.js";
import { printResult, table } from "../output.js";

export async function infoCommand(flags: DataFlags): Promise<void> {
  const dataset = await datasetFor(flags);
  const counts = { ...describeDataset(dataset), splits: dataset.splits.length };
  const rows = Object.entries(counts).map(([name, value]) => [name, String(value)]);
  const { notes } = dataset;
  printResult(flags.json, { ...counts, notes }, () => [table(rows), ...notes].join("\n"));
}
