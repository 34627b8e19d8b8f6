// The values of a pickle as JSON would hold them, with NumPy's scalars and arrays as numbers.
import { invalid } from "./file-error.js";
import { DEEPEST_NESTING } from "./limits.js";
import { NumpyArray } from "./numpy-array.js";
import { type Pickled, PickledObject, pickledText } from "./pickle.js";

/** A pickle can refer to one value many times, so its size alone does not bound its contents. */
const MOST_VALUES_PER_BYTE = 100;
const MOST_SHARED_VALUES = 50_000_000;

const lastName = ({ name }: PickledObject) => name.slice(name.lastIndexOf(".") + 1);

/** A dict, or an instance of one of its subclasses. */
export function dictOf(value: Pickled | undefined): Map<Pickled, Pickled> | undefined {
  if (value instanceof Map) return value;
  if (!(value instanceof PickledObject) || !/(?:dict|Counter)$/i.test(value.name)) return undefined;
  return value.args[0] instanceof Map ? value.args[0] : value.items;
}

/** Protocol 2 has no bytes, so Python 3 writes a call that encodes a text. */
function bytesOf(value: Pickled | undefined): Buffer | undefined {
  if (Buffer.isBuffer(value)) return value;
  const text = value instanceof PickledObject && lastName(value) === "encode" && value.args[0];
  return typeof text === "string" ? Buffer.from(text, "latin1") : undefined;
}

export class PlainValues {
  private left: number;
  /** Objects without a plain value, such as dates, differ by their identity. */
  private readonly numbers = new Map<Pickled, number>();

  constructor(
    private readonly path: string,
    bytes: number,
  ) {
    this.left = Math.min(MOST_VALUES_PER_BYTE * bytes, MOST_SHARED_VALUES + bytes);
  }

  /** What has no plain value stays a `PickledObject`. */
  plain(value: Pickled, depth = 0): unknown {
    this.spend(typeof value === "string" ? 1 + (value.length >> 5) : 1);
    if (value === null || typeof value !== "object") return value;
    if (depth > DEEPEST_NESTING) {
      throw invalid(
        this.path,
        `a value contains itself, or nests deeper than the limit of ${DEEPEST_NESTING}`,
      );
    }
    if (Buffer.isBuffer(value)) return this.spend(value.length) && value.toString();
    if (Array.isArray(value)) return value.map((item) => this.plain(item, depth + 1));
    const dict = dictOf(value);
    if (dict) {
      const entries = Array.from(dict, ([key, item]) => [
        this.idOf(key, depth + 1),
        this.plain(item, depth + 1),
      ]);
      return Object.fromEntries(entries);
    }
    const object = value as PickledObject;
    const isSet = /set$/.test(object.name) && Array.isArray(object.args[0]);
    return isSet ? this.plain(object.args[0], depth + 1) : (this.ofNumpy(object) ?? object);
  }

  /** Equal where Python's keys are: tuples by their contents, and NumPy's numbers by their values. */
  keyOf(key: Pickled, depth = 0): unknown {
    const plain = this.plain(key, depth);
    if (plain === null || typeof plain !== "object") return plain;
    return JSON.stringify(plain, (_, part) => {
      if (typeof part === "string") this.spend(part.length);
      if (!(part instanceof PickledObject)) return part;
      if (!this.numbers.has(part)) this.numbers.set(part, this.numbers.size);
      return `${lastName(part)} ${this.numbers.get(part)}`;
    });
  }

  idOf(key: Pickled, depth = 0): string {
    return String(this.keyOf(key, depth));
  }

  private ofNumpy(object: PickledObject): unknown {
    const kind = lastName(object);
    const { args, state } = object;
    let [type, content]: readonly (Pickled | undefined)[] =
      kind === "scalar" ? args : [args[1], args[0]];
    if (kind === "_reconstruct" && Array.isArray(state)) [, , type, , content] = state;
    const bytes = bytesOf(content);
    if (!(type instanceof PickledObject) || !bytes) return undefined;
    const [, letter, width] = /^([biufU])(\d+)$/.exec(pickledText(type.args[0]) ?? "") ?? [];
    this.spend(bytes.length / 4);
    const order = (Array.isArray(type.state) && pickledText(type.state[1])) || "<";
    const read = (dtype: string, size: number) => {
      const layout = {
        dtype: order + dtype,
        shape: [Math.floor(bytes.length / size)],
        fortranOrder: false,
      };
      return new NumpyArray(this.path, layout, bytes).texts();
    };
    if (letter === "U" && kind === "scalar") {
      const characters = read("u4", 4).map((code) =>
        String.fromCodePoint(Math.min(Number(code), 0x10ffff)),
      );
      return characters.join("").replaceAll("\0", "");
    }
    if (!letter || letter === "U") return undefined;
    const numbers = read(letter + width, Number(width)).map((text) =>
      letter === "f" || Number.isSafeInteger(Number(text)) ? Number(text) : text,
    );
    return kind === "scalar" ? numbers[0] : numbers;
  }

  private spend(values: number): true {
    if ((this.left -= values) >= 0) return true;
    throw invalid(
      this.path,
      `it expands over the limit of ${MOST_VALUES_PER_BYTE} values a byte, or ${MOST_SHARED_VALUES} more than its bytes`,
    );
  }
}
