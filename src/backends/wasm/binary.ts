/** The binary format: chapter 5 of the WebAssembly specification. */
import { newName, scalar, type Type } from "../lowering/values.js";
import { type Func, type Instruction, storageOf } from "./instructions.js";
import { plainCodes, typeCodes, VECTOR_PREFIX, vectorCodes } from "./opcodes.js";

type Bytes = number[];

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const sections = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 };
const kinds = { function: 0, memory: 2 };
const [FUNCTION_TYPE, NO_RESULT, SHARED_WITH_MAXIMUM, WORD_ALIGNED] = [0x60, 0x40, 0x03, 2];
const FUNCTION_NAMES = 1;
const MOST_PAGES = 65536;

/** LEB128: seven bits to a byte, the lowest first. */
const unsigned = (n: number): Bytes => (n < 128 ? [n] : [(n & 127) | 128, ...unsigned(n >>> 7)]);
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

function opcode(op: string): Bytes {
  if (plainCodes.has(op)) return [plainCodes.get(op)!];
  if (vectorCodes.has(op)) return [VECTOR_PREFIX, ...unsigned(vectorCodes.get(op)!)];
  throw new Error(`The encoder knows no instruction ${op}.`);
}

function numbersOf(op: string, numbers: readonly number[]): readonly number[] {
  if (op === "i32.const") return signed(numbers[0]);
  if (op === "f32.const") return word(floatBits(numbers[0]));
  if (op === "v128.const") return numbers.flatMap(word);
  return [...(/load|store/.test(op) ? [WORD_ALIGNED] : []), ...numbers.flatMap(unsigned)];
}

const typeCode = (type: Type): number => typeCodes[storageOf(type)];

function codeOf(func: Func, functions: ReadonlyMap<string, number>): Bytes {
  const locals = new Map([...func.parameters, ...func.locals].map(({ label }, k) => [label, k]));
  const bytes = list(func.locals.map((local) => [1, typeCode(local)]));
  const encode = ({ op, args, immediates, blocks }: Instruction): void => {
    args.forEach(encode);
    const names = op === "call" ? functions : locals;
    const numbers = immediates.map((x) => (typeof x === "string" ? names.get(x)! : x));
    bytes.push(...opcode(op), ...numbersOf(op, numbers));
    if (!blocks) return;
    for (const [k, block] of blocks.entries()) {
      bytes.push(...(k === 0 ? [NO_RESULT] : opcode("else")));
      block.forEach(encode);
    }
    bytes.push(...opcode("end"));
  };
  func.body!.forEach(encode);
  return sized(bytes.concat(opcode("end")));
}

function signatureOf({ parameters, result }: Func): Bytes {
  const types = (all: readonly Type[]) => list(all.map((type) => [typeCode(type)]));
  return [FUNCTION_TYPE, ...types(parameters), ...types(result ? [result] : [])];
}

/** Profilers and stack traces show these. */
function namesOf(numbers: ReadonlyMap<string, number>): Bytes {
  const names = [...numbers].map(([name, k]) => unsigned(k).concat(text(name)));
  return [sections.custom].concat(sized(text("name").concat(section(FUNCTION_NAMES, names))));
}

/** What the functions call and do not define. The host's functions take and give one f32. */
function importsOf(defined: readonly Func[]): Func[] {
  const names = new Set<string>();
  const visit = ({ op, args, immediates, blocks = [] }: Instruction): void => {
    if (op === "call") names.add(`${immediates[0]}`);
    for (const part of [args, ...blocks]) part.forEach(visit);
  };
  for (const { body } of defined) body!.forEach(visit);
  for (const { name } of defined) names.delete(name);
  const result = scalar("f32");
  return [...names].map((name) => ({
    name,
    parameters: [newName("x", result)],
    result,
    locals: [],
  }));
}

/** A module that imports its shared memory from "host". `exported` maps names to those of functions. */
export function encodeModule(
  defined: readonly Func[],
  exported: ReadonlyMap<string, string>,
): Uint8Array<ArrayBuffer> {
  const imported = importsOf(defined);
  const all = [...imported, ...defined];
  const numbers = new Map(all.map(({ name }, k) => [name, k]));
  const signatures = new Map(all.map(signatureOf).map((bytes) => [bytes.join(), bytes]));
  const typeOf = (func: Func) => unsigned([...signatures.keys()].indexOf(signatureOf(func).join()));
  const fromHost = (name: string, ...what: Bytes) => [...text("host"), ...text(name), ...what];
  const imports = [
    fromHost("memory", kinds.memory, SHARED_WITH_MAXIMUM, 0, ...unsigned(MOST_PAGES)),
    ...imported.map((func) => fromHost(func.name, kinds.function, ...typeOf(func))),
  ];
  const exports = [...exported].map(([name, func]) =>
    text(name).concat(kinds.function, unsigned(numbers.get(func)!)),
  );
  const codes = defined.map((func) => codeOf(func, numbers));
  return new Uint8Array(
    HEADER.concat(
      section(sections.type, [...signatures.values()]),
      section(sections.import, imports),
      section(sections.function, defined.map(typeOf)),
      section(sections.export, exports),
      section(sections.code, codes),
      namesOf(numbers),
    ),
  );
}
