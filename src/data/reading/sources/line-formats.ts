// Text formats whose rows need no guessing.
import { atLine, invalid } from "../../files/file-error.js";
import type { RowSource } from "../text/row-source.js";
import type { TextSource } from "../text/text-source.js";

/** ChemAxon's extensions, which stand between a SMILES and its name. */
const EXTENSIONS = /^\|[^|]*\|\s*/;
const SMI_HEADER = /^(?:canonical|isomeric)?_?smiles\b/im;

const SMILES = /^(?:\[[^\]\s]+\]|Cl|Br|[BCNOPSFIbcnops\d()=#@\\/%.:*-])+$/;
/** A branch with a double bond, or the start of a ring, which no ordinary id has. */
const ONLY_IN_SMILES = /\(=[NO]\)|[cC]1[cCnN]{2}/;

/** Edges between molecules have a SMILES at both ends. */
function listsMolecules(head: string): boolean {
  const rows = head
    .split("\n", 100)
    .slice(0, -1)
    .map((line) => line.trim().split(/\s+/));
  if (!rows.some(([first]) => ONLY_IN_SMILES.test(first))) return false;
  const isMolecule = (word = "") => SMILES.test(word) && /[a-z]/i.test(word);
  const areDistinct = new Set(rows.map(([first]) => first)).size === rows.length;
  return (
    areDistinct &&
    rows.every(([first]) => isMolecule(first)) &&
    !rows.every(([, second]) => isMolecule(second))
  );
}

/** A .smi file with a header is a table like any other. */
export const isBareSmi = (head: string, path: string): boolean =>
  (/\.(?:smi|smiles|ism|can|cxsmiles)(?:\.gz)?$/i.test(path) && !SMI_HEADER.test(head)) ||
  listsMolecules(head);

/** A molecule, white space, and a name, which may have spaces. Tabs part any further columns. */
export function openSmi(source: TextSource, skipLines = 0): RowSource {
  const forEach: RowSource["forEach"] = (visit) =>
    source.forEachLine((raw, line) => {
      const text = raw.trim();
      if (text === "" || text[0] === "#" || line <= skipLines) return true;
      const [smiles] = text.split(/\s/, 1);
      const rest = text.slice(smiles.length).trimStart().replace(EXTENSIONS, "");
      return visit([smiles, ...rest.split("\t").map((cell) => cell.trim())], line);
    });
  const names = ["smiles", "name"];
  forEach((cells) => {
    while (names.length < cells.length) names.push(String(names.length + 1));
    return false;
  });
  return { path: source.path, names, forEach };
}

/** A line with the numbers of rows and of values, then an id and that many values on each line. */
export function isWord2vec(head: string): boolean {
  const [first, second = ""] = head.split("\n", 2);
  const width = Number(/^\d+ (\d+) *$/.exec(first)?.[1]);
  const [, ...values] = second.trim().split(" ");
  return width > 1 && values.length === width && values.every((value) => !Number.isNaN(+value));
}

export function openWord2vec(source: TextSource): RowSource {
  const { path } = source;
  let [rows, width] = [0, 0];
  source.forEachLine((text) => {
    [rows, width] = text.split(" ").map(Number);
    return false;
  });
  const forEach: RowSource["forEach"] = (visit) => {
    let [seen, isStopped] = [0, false];
    source.forEachLine((text, line) => {
      if (line === 1 || text.trim() === "") return true;
      const cells = text.trim().split(" ");
      if (cells.length !== width + 1) {
        throw invalid(atLine(path, line), `it is not an id and ${width} numbers`);
      }
      seen++;
      isStopped = visit(cells, line) === false;
      return !isStopped;
    });
    if (isStopped || seen === rows) return;
    throw invalid(path, `it declares ${rows} vectors, but has ${seen}`);
  };
  return { path, names: ["id", ...Array.from({ length: width }, (_, at) => `dim_${at}`)], forEach };
}

/** Pajek's partitions (.clu) and vectors (.vec) have one value for each vertex, in order. */
export const isPajekValues = (head: string): boolean =>
  /^(?:%.*\n)*\*vertices[ \t]+\d+[ \t\d]*\n[-+.\de\s]*$/i.test(head) &&
  !/\n[ \t]*\S+[ \t]+\S/.test(head.slice(head.indexOf("*")));

export function openPajekValues(source: TextSource, name: string): RowSource {
  const forEach: RowSource["forEach"] = (visit) =>
    source.forEachLine((text, line) => /^\s*(?:[%*]|$)/.test(text) || visit([text.trim()], line));
  return { path: source.path, names: [name], forEach };
}
