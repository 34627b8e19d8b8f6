// A pickle is a program for a stack machine; Python's pickletools module documents the opcodes.
// This reader knows those that build data, and records each call instead of making it.
import { ByteReader } from "./byte-reader.js";
import { damaged, fileError } from "./file-error.js";
import { checkCount, MOST_CHARACTERS } from "./limits.js";

export type Pickled =
  null | boolean | number | string | Buffer | Pickled[] | Map<Pickled, Pickled> | PickledObject;

/** A Python class or function by name, or the record of a call to one. */
export class PickledObject {
  state: Pickled = null;
  private entries?: Map<Pickled, Pickled>;

  constructor(
    readonly name: string,
    readonly args: readonly Pickled[] = [],
  ) {}

  get items(): Map<Pickled, Pickled> {
    return (this.entries ??= new Map());
  }
}

/** A Python 2 string arrives as bytes, and one from Python 3 as text. */
export function pickledText(value: Pickled | undefined): string | undefined {
  if (Buffer.isBuffer(value)) return value.toString("latin1");
  return typeof value === "string" ? value : undefined;
}

const [PROTO, STOP] = [0x80, 0x2e];
const RESAVE = "Use the original file, or pickle only arrays, lists and dicts with protocol 4";

/** One byte can ask for a dict. Real pickles take about thirty times their size. */
const [FREE_MEMORY, MEMORY_PER_BYTE] = [500e6, 40];
/** Roughly what V8 takes, with the entry that refers to it. */
const BYTES = { step: 16, list: 160, dict: 200, object: 120 };

const MOST_SKIPPED_KEYS = 1_000_000;

type Names = Pick<ReadonlySet<string>, "has">;

/** Refuses any global whose "module.name" is not in `allowed`. `storedBytes` is the size on disk. */
export function parsePickle(
  path: string,
  bytes: Buffer,
  allowed: Names,
  storedBytes = bytes.length,
): Pickled {
  if (bytes[0] !== PROTO) throw damaged(path, "it is not a pickle of protocol 2 or later");
  const machine = new Machine(
    new ByteReader(path, bytes),
    allowed,
    FREE_MEMORY + MEMORY_PER_BYTE * storedBytes,
  );
  for (;;) {
    const opcode = machine.input.unsigned(1);
    if (opcode === STOP) return machine.result();
    const operation = OPERATIONS[opcode];
    if (!operation) {
      const cause = `it is corrupt or uses an unsupported pickle opcode, 0x${opcode.toString(16)}`;
      throw fileError(path, cause, RESAVE);
    }
    machine.spend(BYTES.step);
    operation(machine);
  }
}

class Machine {
  readonly stack: Pickled[] = [];
  readonly marks: number[] = [];
  private readonly memo: Pickled[] = [];

  constructor(
    readonly input: ByteReader,
    private readonly allowed: Names,
    private memoryLeft: number,
  ) {}

  spend(bytes: number): void {
    if ((this.memoryLeft -= bytes) >= 0) return;
    const cause = `its objects would take over the limit of 500 MB, plus ${MEMORY_PER_BYTE} times its size`;
    throw fileError(this.input.place, cause, "If it is gzipped, unpack it");
  }

  malformed(): never {
    throw damaged(this.input.place, `the pickle is malformed at byte ${this.input.position}`);
  }

  /** For a new value. */
  push(value: Pickled): void {
    if (value instanceof Map) this.spend(BYTES.dict);
    else if (typeof value === "object" && value !== null) this.spend(BYTES.object);
    else if (typeof value === "string") this.spend(BYTES.step + value.length);
    this.stack.push(value);
  }

  top(): Pickled {
    return this.stack.length > 0 ? this.stack[this.stack.length - 1] : this.malformed();
  }

  pop(count: number): Pickled[] {
    if (count < 0 || count > this.stack.length) this.malformed();
    return this.stack.splice(this.stack.length - count);
  }

  popToMark(): Pickled[] {
    return this.pop(this.stack.length - (this.marks.pop() ?? this.malformed()));
  }

  counted(width: 1 | 4 | 8): Buffer {
    return this.input.take(this.input.unsigned(width));
  }

  text(width: 1 | 4): string {
    const bytes = this.counted(width);
    return bytes.length > MOST_CHARACTERS ? this.malformed() : bytes.toString();
  }

  /** Python numbers the entries in order, so a key far beyond the others has been changed. */
  remember(key = this.memo.length): void {
    if (key > this.memo.length + MOST_SKIPPED_KEYS) this.malformed();
    this.spend(BYTES.step * Math.max(key - this.memo.length, 0));
    this.memo[key] = this.top();
  }

  recall(key: number): void {
    const value = this.memo[key];
    this.stack.push(value === undefined ? this.malformed() : value);
  }

  global(parts: Pickled[]): void {
    const name = parts.map((part) => pickledText(part) ?? this.malformed()).join(".");
    if (!this.allowed.has(name)) {
      const cause = `the pickle refers to ${JSON.stringify(name.slice(0, 80))}`;
      throw fileError(this.input.place, `${cause}, which is not plain data and is not run`, RESAVE);
    }
    this.push(new PickledObject(name));
  }

  recordCall(): void {
    const [callee, args] = this.pop(2);
    if (!(callee instanceof PickledObject) || !Array.isArray(args)) this.malformed();
    this.push(new PickledObject(callee.name, args));
  }

  setState([state]: Pickled[]): void {
    const object = this.top();
    if (!(object instanceof PickledObject)) this.malformed();
    object.state = state;
  }

  append(values: Pickled[]): void {
    const list = this.top();
    if (!Array.isArray(list)) this.malformed();
    if (list.length === 0) this.spend(BYTES.list);
    for (const value of values) list.push(value);
  }

  setItems(keysAndValues: Pickled[]): void {
    const owner = this.top();
    const items = owner instanceof PickledObject ? owner.items : owner;
    if (!(items instanceof Map) || keysAndValues.length % 2 !== 0) this.malformed();
    for (let index = 0; index < keysAndValues.length; index += 2) {
      const key = pickledText(keysAndValues[index]) ?? keysAndValues[index];
      // Python never writes a key twice, so a repeat means that a key was changed.
      if (items.has(key)) this.malformed();
      checkCount(this.input.place, items.size + 1, "entries in a dict");
      items.set(key, keysAndValues[index + 1]);
    }
  }

  result(): Pickled {
    const finished = this.stack.length === 1 && this.marks.length === 0;
    return finished && this.input.remaining === 0 ? this.top() : this.malformed();
  }
}

/** A double would round a long id, so that becomes text. */
function signedInteger(bytes: Buffer): number | string {
  const unsigned = bytes.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
  const value = BigInt.asIntN(8 * bytes.length, unsigned);
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

const OPERATIONS: Partial<Record<number, (machine: Machine) => void>> = {
  [PROTO]: (m) => m.input.skip(1),
  0x95: (m) => m.input.skip(8), // FRAME
  0x28: (m) => m.marks.push(m.stack.length), // MARK
  0x30: (m) => m.pop(1), // POP
  0x31: (m) => m.popToMark(), // POP_MARK

  0x4e: (m) => m.push(null), // NONE
  0x88: (m) => m.push(true), // NEWTRUE
  0x89: (m) => m.push(false), // NEWFALSE
  0x4b: (m) => m.push(m.input.unsigned(1)), // BININT1
  0x4d: (m) => m.push(m.input.unsigned(2)), // BININT2
  0x4a: (m) => m.push(m.input.unsigned(4) | 0), // BININT
  0x8a: (m) => m.push(signedInteger(m.counted(1))), // LONG1
  0x47: (m) => m.push(m.input.take(8).readDoubleBE()), // BINFLOAT
  0x55: (m) => m.push(m.counted(1)), // SHORT_BINSTRING
  0x54: (m) => m.push(m.counted(4)), // BINSTRING
  0x43: (m) => m.push(m.counted(1)), // SHORT_BINBYTES
  0x42: (m) => m.push(m.counted(4)), // BINBYTES
  0x96: (m) => m.push(m.counted(8)), // BYTEARRAY8
  0x8c: (m) => m.push(m.text(1)), // SHORT_BINUNICODE
  0x58: (m) => m.push(m.text(4)), // BINUNICODE

  0x29: (m) => m.push([]), // EMPTY_TUPLE
  0x85: (m) => m.push(m.pop(1)), // TUPLE1
  0x86: (m) => m.push(m.pop(2)), // TUPLE2
  0x87: (m) => m.push(m.pop(3)), // TUPLE3
  0x74: (m) => m.push(m.popToMark()), // TUPLE
  0x5d: (m) => m.push([]), // EMPTY_LIST
  0x61: (m) => m.append(m.pop(1)), // APPEND
  0x65: (m) => m.append(m.popToMark()), // APPENDS
  0x8f: (m) => m.push([]), // EMPTY_SET
  0x90: (m) => m.append(m.popToMark()), // ADDITEMS
  0x91: (m) => m.push(m.popToMark()), // FROZENSET
  0x7d: (m) => m.push(new Map()), // EMPTY_DICT
  0x73: (m) => m.setItems(m.pop(2)), // SETITEM
  0x75: (m) => m.setItems(m.popToMark()), // SETITEMS

  0x71: (m) => m.remember(m.input.unsigned(1)), // BINPUT
  0x72: (m) => m.remember(m.input.unsigned(4)), // LONG_BINPUT
  0x94: (m) => m.remember(), // MEMOIZE
  0x68: (m) => m.recall(m.input.unsigned(1)), // BINGET
  0x6a: (m) => m.recall(m.input.unsigned(4)), // LONG_BINGET

  0x63: (m) => m.global([m.input.line(), m.input.line()]), // GLOBAL
  0x93: (m) => m.global(m.pop(2)), // STACK_GLOBAL
  0x52: (m) => m.recordCall(), // REDUCE
  0x81: (m) => m.recordCall(), // NEWOBJ
  0x62: (m) => m.setState(m.pop(1)), // BUILD
};
