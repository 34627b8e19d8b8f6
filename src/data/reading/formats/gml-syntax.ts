// Himsolt's Graph Modelling Language: keys, each followed by a value or a list in brackets.
import { atLine, damaged, invalid, quote } from "../../files/file-error.js";
import { DEEPEST_NESTING, LONGEST_RECORD } from "../../files/limits.js";
import { loadPackage } from "../../files/on-demand.js";
import { lineOfOffset } from "../text/text-source.js";

export interface GmlEntry {
  readonly key: string;
  readonly value: string | GmlEntry[];
  readonly line: number;
}

const TOKEN = /\n|#.*|"[^"]*"?|[[\]]|[^\s[\]"]+/g;
const KEY = /^[\p{L}_][\p{L}\d_.-]*$/u;
const ENTITY = /&(?:#(\d{1,6})|#x([\da-f]{1,5})|(\w+));/gi;
const XML_ENTITIES = ["amp", "quot", "lt", "gt", "apos"];
/** Ten for each column that a table may have. */
const MOST_ENTRIES_IN_A_RECORD = 1_000_000;

/**
 * Visits the entries of each outermost list `graph`, so that only one of them is in memory at a
 * time. Returns how many such lists there are. Release 1.0 knew only the entities of XML.
 */
export function visitGml(
  path: string,
  text: string,
  asRelease1: boolean,
  visit: (entry: GmlEntry) => void,
): number {
  const open: { key: string; value: GmlEntry[]; line: number }[] = [];
  let key: string | undefined;
  let [line, graphs, held] = [1, 0, 0];
  const place = () => atLine(path, line);
  const add = (entry: GmlEntry) => {
    const isGraph = (open[0] ?? entry).key.toLowerCase() === "graph";
    if (open.length > 1) {
      open.at(-1)!.value.push(entry);
      if (++held <= MOST_ENTRIES_IN_A_RECORD) return;
      throw invalid(place(), `a list has over the limit of ${MOST_ENTRIES_IN_A_RECORD} entries`);
    }
    held = 0;
    if (isGraph && open.length === 1) visit(entry);
    else if (isGraph && typeof entry.value !== "string") graphs++;
  };

  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "\n") line++;
    else if (token[0] === "#") continue;
    else if (key === undefined) {
      if (token === "]" && open.length > 0) add(open.pop()!);
      else if (KEY.test(token)) key = token;
      else throw invalid(place(), `${quote(token)} stands where a key should`);
    } else {
      if (token === "]") throw invalid(place(), `the key ${quote(key)} has no value`);
      if (token[0] === '"') {
        add({ key, value: unquoted(place, token, asRelease1), line });
        line += lineOfOffset(token, token.length) - 1;
      } else if (token !== "[") add({ key, value: token, line });
      else if (open.push({ key, value: [], line }) >= DEEPEST_NESTING) {
        throw invalid(place(), `it nests deeper than the limit of ${DEEPEST_NESTING}`);
      }
      key = undefined;
    }
  }
  if (key === undefined && open.length === 0) return graphs;
  throw damaged(place(), "it ends inside a list or after a key");
}

let namedEntities: Record<string, string> | undefined;

/** The specification writes what is not ASCII as HTML does. */
function unquoted(place: () => string, token: string, asRelease1: boolean): string {
  if (token.length === 1 || !token.endsWith('"')) throw damaged(place(), "a quote never closes");
  if (token.length > LONGEST_RECORD)
    throw invalid(place(), "this value is over the limit of 8 MiB");
  const text = token.slice(1, -1);
  if (!text.includes("&")) return text.trim();
  const decoded = text.replace(
    ENTITY,
    (entity, decimal?: string, hexadecimal?: string, name = "") => {
      if (decimal) return String.fromCodePoint(Number(decimal));
      if (hexadecimal) return String.fromCodePoint(parseInt(hexadecimal, 16));
      namedEntities ??= loadPackage<{ ENTITIES: Record<string, string> }>("sax").ENTITIES;
      const isKnown = asRelease1 ? XML_ENTITIES.includes(name) : Object.hasOwn(namedEntities, name);
      return isKnown ? namedEntities[name] : entity;
    },
  );
  return (asRelease1 ? decoded : decoded.normalize("NFC")).trim();
}
