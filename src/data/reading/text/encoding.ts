import { described } from "../../../dsl/checks.js";
import { isUtf8 } from "node:buffer";
import { ArcgradError } from "../../../ir/errors.js";
import { atLine, fileError } from "../../files/file-error.js";

export const WESTERN = "windows-1252";
const SAMPLE_BYTES = 512;
const BINARY_SAMPLE_BYTES = 1 << 13;
const ENOUGH_STRAYS = 1000;
const DECLARED = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']/;
/** Western words have an accent here and there. Other scripts give runs of such bytes. */
const LONGEST_WESTERN_RUN = 3;
/** Unassigned in Windows-1252, and common in Mac Roman, DOS and East Asian code pages. */
const UNASSIGNED = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

/** The encoding that the bytes mark, or else the one asked for, or else the one they declare. */
export function statedEncoding(bytes: Buffer, asked: string | undefined): string | undefined {
  if (asked !== undefined && !isKnown(asked)) {
    throw new ArcgradError(
      `--encoding is ${described(asked)}. Give a name such as utf-8 or windows-1251.`,
    );
  }
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  return asked ?? unmarkedUtf16(sample) ?? declaredCodePage(sample);
}

export function detectEncoding(
  path: string,
  bytes: Buffer,
  asked: string | undefined,
  notes: string[],
): string {
  const stated = statedEncoding(bytes, asked);
  if (stated !== undefined && stated !== "utf-8") return stated;
  if (isUtf8(bytes)) return "utf-8";

  if (isBinary(bytes)) {
    const cause = "it is a binary file, and neither text nor a format that can be read";
    throw fileError(path, cause, "Save it as CSV with the program that made it");
  }
  const { firstStray, mostlyUtf8 } = surveyUtf8(bytes);
  if (mostlyUtf8 || stated === "utf-8") {
    throw fileError(
      atLine(path, lineAt(bytes, firstStray)),
      "the text is UTF-8, but a character here is in another encoding",
      "Retype it, or name the encoding of the whole file with --encoding",
    );
  }

  const foreign = firstForeignByte(bytes);
  if (foreign >= 0) {
    throw fileError(
      atLine(path, lineAt(bytes, foreign)),
      "the text is neither UTF-8 nor Western European, and the file does not name its encoding",
      "Name it with --encoding, such as windows-1251 or shift_jis, or save the file as UTF-8",
    );
  }
  notes.push(
    `${path} is not UTF-8, so it was read as Windows-1252. ` +
      `If line ${lineAt(bytes, firstStray)} comes out wrong, name the encoding with --encoding.`,
  );
  return WESTERN;
}

/** Whether the pieces together are UTF-8, although a character may straddle two of them. */
export function areUtf8(pieces: Iterable<Buffer>): boolean {
  let held = Buffer.alloc(0);
  for (const piece of pieces) {
    const bytes = Buffer.concat([held, piece]);
    const lastStart = bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
    if (lastStart < 0 || !isUtf8(bytes.subarray(0, lastStart))) return false;
    held = bytes.subarray(lastStart);
  }
  return isUtf8(held);
}

/** No code page puts control characters into text, apart from white space and the escape. */
function isBinary(bytes: Buffer): boolean {
  const sample = bytes.subarray(0, BINARY_SAMPLE_BYTES);
  const controls = sample.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a));
  return controls.length > sample.length / 100;
}

function isKnown(encoding: string): boolean {
  try {
    return Boolean(new TextDecoder(encoding));
  } catch {
    return false;
  }
}

/** In UTF-16, every ASCII character has a zero byte on the same side. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  const zeros = [0, 0];
  sample.forEach((byte, position) => (zeros[position % 2] += Number(byte === 0)));
  const many = sample.length / 4;
  if (zeros[1] > many && zeros[0] === 0) return "utf-16le";
  if (zeros[0] > many && zeros[1] === 0) return "utf-16be";
  return undefined;
}

/** An editor that saves in another encoding leaves a declaration of UTF-8 or UTF-16 standing. */
function declaredCodePage(sample: Buffer): string | undefined {
  const name = DECLARED.exec(sample.toString("latin1"))?.[1];
  return name !== undefined && !/^utf/i.test(name) && isKnown(name) ? name : undefined;
}

/** Text in a code page seldom forms a valid UTF-8 sequence by chance. */
function surveyUtf8(bytes: Buffer): { firstStray: number; mostlyUtf8: boolean } {
  let [valid, strays, firstStray] = [0, 0, -1];
  for (let position = 0; position < bytes.length && strays < ENOUGH_STRAYS; position++) {
    if (bytes[position] < 0x80) continue;
    // A lead byte starts with as many 1 bits as its sequence has bytes.
    const length = Math.clz32(~bytes[position] << 24);
    if (isUtf8(bytes.subarray(position, position + length))) {
      valid++;
      position += length - 1;
    } else if (strays++ === 0) firstStray = position;
  }
  return { firstStray, mostlyUtf8: valid >= strays };
}

function firstForeignByte(bytes: Buffer): number {
  let run = 0;
  for (let position = 0; position < bytes.length; position++) {
    run = bytes[position] < 0x80 ? 0 : run + 1;
    if (run > LONGEST_WESTERN_RUN || (run > 0 && UNASSIGNED.includes(bytes[position]))) {
      return position;
    }
  }
  return -1;
}

function lineAt(bytes: Buffer, end: number): number {
  let line = 1;
  for (let position = 0; position < end; position++) {
    const bareReturn = bytes[position] === CARRIAGE_RETURN && bytes[position + 1] !== LINE_FEED;
    if (bareReturn || bytes[position] === LINE_FEED) line++;
  }
  return line;
}
