import { type Dataset, datasetFromArrays } from "arcgrad";

const HEADER = /^(source|from|src|node_?1)$/i;
const QUOTED = /^"(.*)"$/s;

function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** Splits at each separator that has an even number of quotes after it. */
function cellsOf(line: string, separator: string): string[] {
  const cells = line.split(new RegExp(`${separator}(?=(?:[^"]*"[^"]*")*[^"]*$)`));
  return cells.map((cell) => cell.trim().replace(QUOTED, "$1").replaceAll('""', '"'));
}

/** The first two cells of each line are the ends of an edge. `arcgrad train` reads much more. */
export async function readEdgeList(file: File): Promise<Dataset> {
  const rows = decode(new Uint8Array(await file.arrayBuffer()))
    .split(/\r\n?|\n/)
    .map((text, position) => ({ text: text.trim(), line: position + 1 }))
    .filter(({ text }) => /[^\s,;]/.test(text) && !/^[#%]/.test(text));
  const unquoted = rows[0]?.text.replace(/"[^"]*"/g, "") ?? "";
  const separator = ["\t", ";", ","].find((mark) => unquoted.includes(mark)) ?? " +";
  const edges = rows.map(({ text, line }) => {
    const [source, target] = cellsOf(text, separator);
    if (source && target) return [source, target];
    throw new Error(`${file.name}, line ${line}: expected two node ids. Give one edge a line.`);
  });
  if (edges.length > 0 && HEADER.test(edges[0][0])) edges.shift();
  if (edges.length === 0) throw new Error(`${file.name} has no edges. Give one edge a line.`);
  return datasetFromArrays({ name: file.name, edges });
}
