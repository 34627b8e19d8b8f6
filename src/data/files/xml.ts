import type { Tag } from "sax";
import { damaged, invalid } from "./file-error.js";
import { DEEPEST_NESTING } from "./limits.js";
import { loadPackage } from "./on-demand.js";

export type XmlAttributes = Readonly<Record<string, string | undefined>>;

/** Names come without their prefix. */
export interface XmlVisitor {
  open(name: string, attributes: XmlAttributes, line: number): void;
  text?(text: string): void;
  close?(name: string): void;
  /** Is asked after each piece, and ends the reading early. */
  isDone?(): boolean;
}

const localName = (name: string) => name.slice(name.indexOf(":") + 1);

/** Fetches nothing, and expands no entity that the document defines. */
export function visitXml(
  pieces: Iterable<string>,
  placeOf: (line: number) => string,
  visitor: XmlVisitor,
): void {
  const parser = loadPackage<typeof import("sax")>("sax").parser(true);
  let depth = 0;
  parser.onerror = ({ message }) => {
    throw damaged(
      placeOf(parser.line + 1),
      `it is not well-formed XML (${message.split("\n")[0]})`,
    );
  };
  parser.onopentag = (tag) => {
    if (++depth > DEEPEST_NESTING) {
      throw invalid(
        placeOf(parser.line + 1),
        `it nests deeper than the limit of ${DEEPEST_NESTING}`,
      );
    }
    visitor.open(localName(tag.name), (tag as Tag).attributes, parser.line + 1);
  };
  parser.ontext = parser.oncdata = (text) => visitor.text?.(text);
  parser.onclosetag = (name) => {
    depth--;
    visitor.close?.(localName(name));
  };
  for (const piece of pieces) {
    parser.write(piece);
    if (visitor.isDone?.()) return;
  }
  parser.close();
}
