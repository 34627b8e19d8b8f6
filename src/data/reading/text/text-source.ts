// The one place where bytes become text: gzip, encodings and line ends.
import { isUtf8 } from "node:buffer";
import { readHead, readPieces, sizeOf } from "../../files/disk.js";
import { atLine, fileError } from "../../files/file-error.js";
import { readUnpacked } from "../../files/gzip.js";
import { MOST_CHARACTERS } from "../../files/limits.js";
import type { LoadOptions } from "../load-options.js";
import { areUtf8, detectEncoding, statedEncoding, WESTERN } from "./encoding.js";

/** Decoding piece by piece keeps a large file from ever being one string. */
const PIECE_BYTES = 1 << 16;
const LARGE_BYTES = 1 << 20;
const DOS_END_OF_FILE = "\x1a";

export class TextSource {
  private constructor(
    readonly path: string,
    private readonly size: number,
    private readonly bytePieces: () => Iterable<Buffer>,
    private readonly encoding: string,
    /** Set for the start of a longer file. */
    readonly isCut = false,
  ) {}

  static open(path: string, { encoding }: LoadOptions, notes: string[]): TextSource {
    // A large file in plain UTF-8 stays on the disk, or it would be a third of the peak memory.
    const [size, fromDisk] = [sizeOf(path), () => readPieces(path, PIECE_BYTES)];
    if (size > LARGE_BYTES) {
      const stated = statedEncoding(readHead(path, PIECE_BYTES), encoding) ?? "utf-8";
      if (stated === "utf-8" && areUtf8(fromDisk()))
        return new TextSource(path, size, fromDisk, stated);
    }
    const bytes = readUnpacked(path);
    return TextSource.ofBytes(path, bytes, detectEncoding(path, bytes, encoding, notes));
  }

  /** For telling formats apart, which needs only the ASCII characters to be right. */
  static ofHead(path: string, head: Buffer, { encoding }: LoadOptions): TextSource {
    const guess = isUtf8(head) ? "utf-8" : WESTERN;
    return TextSource.ofBytes(path, head, statedEncoding(head, encoding) ?? guess);
  }

  static ofText(path: string, text: string, isCut = false): TextSource {
    const bytes = Buffer.from(text);
    return new TextSource(path, bytes.length, () => inPieces(bytes), "utf-8", isCut);
  }

  private static ofBytes(path: string, bytes: Buffer, encoding: string): TextSource {
    return new TextSource(path, bytes.length, () => inPieces(bytes), encoding);
  }

  /** The text in order, with every line end as a line feed and every accent composed (NFC). */
  *pieces(): Generator<string> {
    // Streaming also avoids a shortcut in Node 20 that decodes Windows-1252 as Latin-1.
    const decoder = new TextDecoder(this.encoding);
    let held = "";
    for (const bytes of this.bytePieces()) {
      const piece = held + decoder.decode(bytes, { stream: true });
      const cut = safeCut(piece);
      held = piece.slice(cut);
      yield tidy(piece.slice(0, cut));
    }
    const rest = held + decoder.decode();
    yield tidy(rest.endsWith(DOS_END_OF_FILE) ? rest.slice(0, -1) : rest);
  }

  text(): string {
    if (this.size <= MOST_CHARACTERS) return [...this.pieces()].join("");
    throw fileError(this.path, "it is over this format's limit of 256 MiB", "Save an edge list");
  }

  /** Lines count from 1, and the last is empty if the text ends in a break. `false` stops. */
  forEachLine(visit: (text: string, line: number) => boolean | void): void {
    let [unfinished, line] = ["", 1];
    for (const piece of this.pieces()) {
      if (piece.includes("\0")) {
        const cause = "it has zero bytes, so it is not text in an encoding that can be read";
        throw fileError(this.path, cause, "Save it as CSV in UTF-8");
      }
      let start = 0;
      for (let end = piece.indexOf("\n"); end >= 0; end = piece.indexOf("\n", start)) {
        if (visit(unfinished + piece.slice(start, end), line++) === false) return;
        unfinished = "";
        start = end + 1;
      }
      unfinished += piece.slice(start);
      if (unfinished.length > MOST_CHARACTERS) {
        throw fileError(atLine(this.path, line), "it is over 256 MiB long", "Check the file");
      }
    }
    visit(unfinished, line);
  }
}

function* inPieces(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    yield bytes.subarray(start, start + PIECE_BYTES);
  }
}

const tidy = (text: string) => text.replace(/\r\n?/g, "\n").normalize("NFC");

/** A late place that parts neither a letter from its accents nor a CR from its LF. */
function safeCut(text: string): number {
  for (let cut = text.length - 1; cut >= 0; cut--) {
    if (text.charCodeAt(cut) < 0x80)
      return text.startsWith("\r\n", cut - 1) ? Math.max(cut - 1, 0) : cut;
  }
  return text.length;
}

/** For messages about a text that was parsed whole. */
export function lineOfOffset(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}
