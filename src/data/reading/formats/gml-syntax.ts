// Himsolt's Graph Modelling Language: keys, each followed by a value or a list in brackets.
import { atLine, damaged, invalid, quote } from "../../files/file-error.js";
import { DEEPEST_NESTING } from "../../files/limits.js";

export interface GmlEntry {
  readonly key: string;
  readonly value: string | GmlEntry[];
  readonly line: number;
}

const TOKEN = /\n|#.*|"[^"]*"?|[[\]]|[^\s[\]"]+/g;
const KEY = /^[\p{L}_][\p{L}\d_.-]*$/u;
const ENTITY = /&(?:#(\d{1,6})|#x([\da-f]{1,5})|(\w+));/gi;
const NAMED_ENTITIES = new Map(
  Object.entries({ amp: "&", quot: '"', lt: "<", gt: ">", apos: "'" }),
);

export function parseGml(path: string, text: string): GmlEntry[] {
  const open: GmlEntry[][] = [[]];
  let key: string | undefined;
  let line = 1;
  for (const [token] of text.matchAll(TOKEN)) {
    const list = open[open.length - 1];
    if (token === "\n") line++;
    else if (token[0] === "#") continue;
    else if (key === undefined) {
      if (token === "]" && open.length > 1) open.pop();
      else if (KEY.test(token)) key = token;
      else throw invalid(atLine(path, line), `${quote(token)} stands where a key should`);
    } else {
      const value = token === "[" ? [] : plainValue(atLine(path, line), key, token);
      list.push({ key, value, line });
      key = undefined;
      if (typeof value === "string") line += token.split("\n").length - 1;
      else if (open.push(value) > DEEPEST_NESTING) {
        throw invalid(atLine(path, line), `it nests deeper than the limit of ${DEEPEST_NESTING}`);
      }
    }
  }
  if (key === undefined && open.length === 1) return open[0];
  throw damaged(atLine(path, line), "it ends inside a list or after a key");
}

function plainValue(place: string, key: string, token: string): string {
  if (token === "]") throw invalid(place, `the key ${quote(key)} has no value`);
  if (token[0] !== '"') return token;
  if (token.length === 1 || !token.endsWith('"')) throw damaged(place, "a quote never closes");
  return token.slice(1, -1).replace(ENTITY, decodeEntity).trim();
}

function decodeEntity(entity: string, decimal?: string, hexadecimal?: string, name = ""): string {
  if (decimal) return String.fromCodePoint(Number(decimal));
  if (hexadecimal) return String.fromCodePoint(parseInt(hexadecimal, 16));
  return NAMED_ENTITIES.get(name) ?? entity;
}
