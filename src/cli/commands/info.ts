import { describeData, kindOf } from "../../data/kinds/kinds.js";
import { loadData } from "../../data/reading/load.js";
import type { DataFlags } from "../flags.js";
import { datasetFor, loadOptionsFor } from "../inputs.js";
import { printResult, printWarnings, table } from "../output.js";

export async function infoCommand(flags: DataFlags): Promise<void> {
  const data = await (flags.data ? loadData(flags.data, loadOptionsFor(flags)) : datasetFor(flags));
  const splits = kindOf(data).storedSplits?.(data);
  const counts = { ...describeData(data), ...(splits !== undefined && { splits }) };
  const rows = Object.entries(counts).map(([name, value]) => [name, String(value)]);
  const { notes, warnings = [] } = data;
  printResult(flags.json, { ...counts, ...kindOf(data).details?.(data), notes, warnings }, () =>
    [table(rows), ...notes].join("\n"),
  );
  printWarnings(warnings);
}
