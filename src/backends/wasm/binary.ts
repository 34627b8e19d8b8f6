/** The binary format: chapter 5 of the WebAssembly specification. */
import { scalar, type Type } from "../lowering/values.js";
import { type Func, type Instruction, storageOf } from "./instructions.js";
import { opcodes, typeCodes, unsigned } from "./opcodes.js";

type Bytes = number[];

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const sections = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 };
const kinds = { function: 0, memory: 2 };
const [FUNCTION_TYPE, NO_RESULT, SHARED_WITH_MAXIMUM, WORD_ALIGNED] = [0x60, 0x40, 0x03, 2];
const FUNCTION_NAMES = 1;
const MOST_PAGES = 65536;

const signed = (n: number): Bytes =>
  n >= -64 && n < 64 ? [n & 127] : [(n & 127) | 128, ...signed(n >> 7)];

const word = (bits: number): Bytes => [0, 8, 16, 24].map((shift) => (bits >> shift) & 255);
/** The bits of a NaN would otherwise depend on where it came from. */
const floatBits = (x: number): number =>
  Number.isNaN(x) ? 0x7fc00000 : new Int32Array(Float32Array.of(x).buffer)[0];

const sized = (bytes: Bytes): Bytes => unsigned(bytes.length).concat(bytes);
const list = (items: readonly Bytes[]): Bytes => unsigned(items.length).concat(...items);
const text = (name: string): Bytes => sized([...new TextEncoder().encode(name)]);
const section = (id: number, items: readonly Bytes[]): Bytes => [id].concat(sized(list(items)));

function opcode(op: string): readonly number[] {
  if (opcodes.has(op)) return opcodes.get(op)!;
  throw new Error(`The encoder knows no instruction ${op}.`);
}

function numberOf(op: string, number: number): Bytes {
  if (op === "i32.const") return signed(number);
  if (op === "f32.const") return word(floatBits(number));
  if (op === "v128.const") return word(number);
  return /load|store/.test(op) ? [WORD_ALIGNED].concat(unsigned(number)) : unsigned(number);
}

const typeCode = (type: Type): Bytes => [typeCodes[storageOf(type)]];
const signatureOf = (parameters: readonly Type[], result?: Type): Bytes =>
  [FUNCTION_TYPE].concat(list(parameters.map(typeCode)), list(result ? [typeCode(result)] : []));

/** The host's functions take and give one f32. */
const HOST_SIGNATURE = signatureOf([scalar("f32")], scalar("f32"));

/** A function as bytes, between which are the names of those that it calls. */
export interface Code {
  readonly signature: Bytes;
  readonly pieces: readonly (Bytes | string)[];
}

export function codeOf({ parameters, result, locals, body }: Func): Code {
  const slots = new Map(parameters.concat(locals).map(({ label }, k) => [label, k]));
  let bytes = list(locals.map((local) => [1].concat(typeCode(local))));
  const pieces: (Bytes | string)[] = [bytes];
  const append = (byte: number): number => bytes.push(byte);
  const encode = ({ op, args, immediates, blocks }: Instruction): void => {
    args.forEach(encode);
    opcode(op).forEach(append);
    immediates.forEach((x) => {
      if (op === "call") pieces.push(`${x}`, (bytes = []));
      else (typeof x === "string" ? unsigned(slots.get(x)!) : numberOf(op, x)).forEach(append);
    });
    blocks?.forEach((block, k) => {
      (k === 0 ? [NO_RESULT] : opcode("else")).forEach(append);
      block.forEach(encode);
    });
    if (blocks) opcode("end").forEach(append);
  };
  body.forEach(encode);
  opcode("end").forEach(append);
  return { signature: signatureOf(parameters, result), pieces };
}

/** Profilers and stack traces show these. */
function namesOf(numbers: ReadonlyMap<string, number>): Bytes {
  const names = [...numbers].map(([name, k]) => unsigned(k).concat(text(name)));
  return [sections.custom].concat(sized(text("name").concat(section(FUNCTION_NAMES, names))));
}

/**
 * A module that imports from "host" its shared memory, and the functions that it calls but does not
 * define. `exported` maps names to those of functions.
 */
export function encodeModule(
  defined: ReadonlyMap<string, Code>,
  exported: ReadonlyMap<string, string>,
): Uint8Array<ArrayBuffer> {
  const codes = [...defined.values()];
  const called = codes.flatMap(({ pieces }) => pieces.filter((x) => typeof x === "string"));
  const imported = [...new Set(called)].filter((name) => !defined.has(name));
  const numbers = new Map([...imported, ...defined.keys()].map((name, k) => [name, k]));
  const signatures = [...imported.map(() => HOST_SIGNATURE), ...codes.map((x) => x.signature)];
  const types = new Map(signatures.map((bytes) => [bytes.join(), bytes]));
  const typeOf = (signature: Bytes) => unsigned([...types.keys()].indexOf(signature.join()));
  const fromHost = (name: string, ...what: Bytes) => [...text("host"), ...text(name), ...what];
  const imports = [
    fromHost("memory", kinds.memory, SHARED_WITH_MAXIMUM, 0, ...unsigned(MOST_PAGES)),
    ...imported.map((name) => fromHost(name, kinds.function, ...typeOf(HOST_SIGNATURE))),
  ];
  const exports = [...exported].map(([name, func]) =>
    text(name).concat(kinds.function, unsigned(numbers.get(func)!)),
  );
  const linked = (x: Bytes | string) => (typeof x === "string" ? unsigned(numbers.get(x)!) : x);
  const bodies = codes.map(({ pieces }) => sized(([] as Bytes).concat(...pieces.map(linked))));
  return new Uint8Array(
    HEADER.concat(
      section(sections.type, [...types.values()]),
      section(sections.import, imports),
      section(sections.function, signatures.slice(imported.length).map(typeOf)),
      section(sections.export, exports),
      section(sections.code, bodies),
      namesOf(numbers),
    ),
  );
}
