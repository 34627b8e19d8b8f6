import { describeData } from "../../data/core/dataset.js";
import { loadData } from "../../data/reading/load.js";
import type { DataFlags } from "../flags.js";
import { datasetFor, loadOptionsFor } from "../inputs.js";
import { printResult, printWarnings, table } from "../output.js";

export async function infoCommand(flags: DataFlags): Promise<void> {
  const data = await (flags.data ? loadData(flags.data, loadOptionsFor(flags)) : datasetFor(flags));
  const counts = { ...describeData(data), ...("splits" in data && { splits: data.splits.length }) };
  const rows = Object.entries(counts).map(([name, value]) => [name, String(value)]);
  const { notes, warnings = [] } = data;
  printResult(flags.json, { ...counts, notes, warnings }, () => [table(rows), ...notes].join("\n"));
  printWarnings(warnings);
}
