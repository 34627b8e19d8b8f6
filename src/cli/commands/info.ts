import type { ColumnRole } from "../../data/core/column-role.js";
import { quote, quoteAll } from "../../data/files/file-error.js";
import { describeData, kindOf } from "../../data/kinds/kinds.js";
import { type Preview, previewOf, type PreviewRow } from "../../data/kinds/preview.js";
import type { DataFlags } from "../flags.js";
import { datasetFor } from "../inputs.js";
import { printResult, printWarnings, table } from "../output.js";

const TITLES = {
  firstEdges: "First edges",
  firstNodes: "First nodes",
  firstGraphs: "First graphs",
  firstUsers: "First users",
} as const;

export async function infoCommand(flags: DataFlags): Promise<void> {
  const data = await datasetFor(flags);
  const splits = kindOf(data).storedSplits?.(data);
  const counts = { ...describeData(data), ...(splits !== undefined && { splits }) };
  const rows = Object.entries(counts).map(([name, value]) => [name, String(value)]);
  const { notes, warnings = [] } = data;
  const preview = previewOf(data, Boolean(flags.directed));
  const result = { ...counts, ...kindOf(data).details?.(data), ...preview, notes, warnings };
  printResult(flags.json, result, () =>
    [table(rows), ...sectionsOf(preview), notes.join("\n")].filter(Boolean).join("\n\n"),
  );
  printWarnings(warnings);
}

const section = (title: string, rows: string[][]) =>
  `${title}\n${table(rows).replace(/^/gm, "  ")}`;

/** Text from a file may be long, or hold line breaks and a terminal's control codes. */
function shown(value: PreviewRow[string]): string {
  const quoted = quote(String(value ?? ""));
  return quoted.includes("\\") ? quoted : quoted.slice(1, -1);
}

function sectionsOf(preview: Preview): string[] {
  const ofItems = Object.entries(TITLES).flatMap(([key, title]) => {
    const rows = preview[key as keyof typeof TITLES] ?? [];
    if (rows.length === 0) return [];
    return section(title, [
      Object.keys(rows[0]),
      ...rows.map((row) => Object.values(row).map(shown)),
    ]);
  });
  return [...roleSections(preview.columns), ...ofItems];
}

function roleSections(roles: readonly ColumnRole[]): string[] {
  return [...new Set(roles.map(({ of }) => of))].map((of) => {
    const own = roles.filter((each) => each.of === of);
    const namesWith = (role: string) =>
      own.flatMap((each) => (each.role === role ? each.column : []));
    const rows = [...new Set(own.map(({ role }) => role))].map((role) => [
      role,
      quoteAll(namesWith(role)),
    ]);
    return section(`Columns of the ${of}`, rows);
  });
}
