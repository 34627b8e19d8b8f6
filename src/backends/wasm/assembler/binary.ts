/** The binary format: chapter 5 of the WebAssembly specification. */
import { type Features, within } from "./instructions.js";
import { plainCodes, typeCodes, VECTOR_PREFIX, vectorCodes } from "./opcodes.js";
import type { Func, Instruction, Local } from "./value.js";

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
  return op === "v128.const" ? numbers.flatMap(word) : numbers;
}

function codeOf(func: Func, functions: ReadonlyMap<Func, number>, features: Features): Bytes {
  const locals = new Map([...func.parameters, ...func.locals].map((local, k) => [local, k]));
  const bytes = list(func.locals.map(({ type }) => [1, typeCodes[type]]));
  const encode = (instruction: Instruction): void => {
    const { op, args, immediates = {}, body, otherwise } = within(features, instruction);
    args.forEach(encode);
    if (op === "as") return;
    const { local, callee, offset, numbers } = immediates;
    bytes.push(...opcode(op));
    if (local) bytes.push(...unsigned(locals.get(local)!));
    if (callee) bytes.push(...unsigned(functions.get(callee)!));
    if (offset !== undefined) bytes.push(WORD_ALIGNED, ...unsigned(offset));
    if (numbers) bytes.push(...numbersOf(op, numbers));
    if (!body) return;
    bytes.push(NO_RESULT);
    body.forEach(encode);
    if (otherwise) [{ op: "else", args: [] }, ...otherwise].forEach(encode);
    bytes.push(...opcode("end"));
  };
  func.body!.forEach(encode);
  return sized(bytes.concat(opcode("end")));
}

function signatureOf({ parameters, result }: Func): Bytes {
  const types = (all: readonly Pick<Local, "type">[]) => list(all.map((x) => [typeCodes[x.type]]));
  return [FUNCTION_TYPE, ...types(parameters), ...types(result ? [{ type: result }] : [])];
}

/** Profilers and stack traces show these. */
function namesOf(numbers: ReadonlyMap<Func, number>): Bytes {
  const names = [...numbers].map(([{ name }, k]) => unsigned(k).concat(text(name)));
  return [sections.custom].concat(sized(text("name").concat(section(FUNCTION_NAMES, names))));
}

/** The functions, and all that they call. */
export function reachableFrom(roots: Iterable<Func>): Func[] {
  const found = new Set(roots);
  const visit = ({ args, immediates, body, otherwise }: Instruction): void => {
    if (immediates?.callee) found.add(immediates.callee);
    for (const part of [args, body, otherwise]) part?.forEach(visit);
  };
  for (const func of found) func.body?.forEach(visit);
  return [...found];
}

/** A module that imports its shared memory, and its functions without a body, from "host". */
export function encodeModule(
  exported: ReadonlyMap<string, Func>,
  features: Features,
): Uint8Array<ArrayBuffer> {
  const all = reachableFrom(exported.values());
  const [imported, defined] = [all.filter(({ body }) => !body), all.filter(({ body }) => body)];
  const numbers = new Map([...imported, ...defined].map((func, k) => [func, k]));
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
  const codes = defined.map((func) => codeOf(func, numbers, features));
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
