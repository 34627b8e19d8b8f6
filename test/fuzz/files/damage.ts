// Changes a file as a faulty disk, a faulty writer or a hand would.
import { gunzipSync, gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";

const WORDS = [
  ...`0 1 -1 -0 0.5 1e9 1e39 1e-46 255 65536 99999 16000001 2147483648 4294967296 9007199254740993
    NaN inf null true NA __proto__ constructor id source target weight label type 2024-02-30 é`.split(
    /\s+/,
  ),
  ...`,;|\t\n\r "'\\#%*&<>[]{}():=\0\ufeff`,
];
const FIELDS = [
  0,
  1,
  2,
  7,
  8,
  0x7f,
  0x80,
  0xff,
  0xffff,
  2 ** 20,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];
const TOKEN = /[\w.+-]+/g;
const LINE = /[^\n]*\n?/g;
/** Enough repeats to show a recursion, or time that grows with the square. */
const MOST_REPEATED_BYTES = 60_000;

/** Each takes and gives one character for each byte. */
const CHANGES = {
  cut: (text, dice) => text.slice(0, dice.below(text.length)),
  byte: (text, dice) => put(text, dice.below(text.length), 1, String.fromCharCode(dice.below(256))),
  bit(text, dice) {
    const at = dice.below(text.length);
    return put(text, at, 1, String.fromCharCode(text.charCodeAt(at) ^ (1 << dice.below(8))));
  },
  field(text, dice) {
    const bytes = Buffer.from(Uint32Array.of(dice.pick(FIELDS)).buffer).toString("latin1");
    const width = dice.pick([1, 2, 4, 4]);
    return put(text, dice.below(text.length / width) * width, width, bytes.slice(0, width));
  },
  remove: (text, dice) => put(text, dice.below(text.length), 1 + dice.below(12), ""),
  insert: (text, dice) => put(text, dice.below(text.length), dice.below(2), word(dice)),
  token: (text, dice) => replaceOne(text, TOKEN, dice, () => word(dice)),
  /** At the same length, which keeps the offsets of a binary file right. */
  digit: (text, dice) => replaceOne(text, /\d/g, dice, () => String(dice.below(10))),
  otherToken: (text, dice) => replaceOne(text, TOKEN, dice, (tokens) => dice.pick(tokens)),
  line: (text, dice) =>
    replaceOne(text, LINE, dice, (lines) => dice.pick(["", dice.pick(lines) + dice.pick(lines)])),
  repeat(text, dice) {
    const at = dice.below(text.length);
    const span = text.slice(at, at + 1 + dice.below(dice.pick([2, 8, 60])));
    const times = dice.chance(1 / 20) ? MOST_REPEATED_BYTES / (span.length || 1) : dice.below(5);
    return put(text, at, 0, span.repeat(times));
  },
};
const KEEPING_LENGTH = [CHANGES.byte, CHANGES.bit, CHANGES.field, CHANGES.digit];

const put = (text, at, removed, inserted) =>
  text.slice(0, at) + inserted + text.slice(at + removed);
const word = (dice) => Buffer.from(dice.pick(WORDS)).toString("latin1");

function replaceOne(text, pattern, dice, replacement) {
  const matches = [...text.matchAll(pattern)];
  if (matches.length === 0) return text;
  const { 0: found, index } = dice.pick(matches);
  return put(text, index, found.length, replacement(matches.map(([match]) => match)));
}

/** Mostly changes what an archive holds and packs it again, or its checksum would stop every case. */
export function damage(bytes, dice) {
  let text = bytes.toString("latin1");
  if (text.startsWith("\x1f\x8b") && dice.chance(4 / 5)) {
    return gzipSync(damage(gunzipSync(bytes), dice));
  }
  if (text.startsWith("PK\x03\x04") && dice.chance(2 / 3)) {
    const members = unzipSync(bytes);
    const name = dice.pick(Object.keys(members));
    members[name] = damage(Buffer.from(members[name]), dice);
    return Buffer.from(zipSync(members, { level: 0, mtime: "2020-01-01" }));
  }
  const keepsLength = text.includes("\0") && dice.chance(2 / 3);
  for (let left = dice.pick([1, 1, 1, 2, 2, 3, 6]); left > 0; left--) {
    text = dice.pick(keepsLength ? KEEPING_LENGTH : Object.values(CHANGES))(text, dice);
  }
  return Buffer.from(text, "latin1");
}
