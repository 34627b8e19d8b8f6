/** Turns what users pass as data into checked host tensors. */
import { axesText, axisText } from "../ir/axis.js";
import { type HostArray, HostTensor } from "../ir/host-tensor.js";
import type { TensorType } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { listed } from "../ir/quote.js";
import type { DType } from "../ir/scalar-functions.js";
import { fixedValue } from "../ir/size.js";
import { described } from "./checks.js";

type Nested = number | boolean | readonly Nested[];

/** Nested arrays, or all elements row by row. Typed arrays are not copied: do not change them. */
export type Data = Nested | ArrayLike<number> | HostTensor;

const DEEPEST_NESTING = 32;

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

function flatten(label: string, data: unknown): { values: ArrayLike<number>; shape: number[] } {
  if (ArrayBuffer.isView(data) && isList(data)) {
    return { values: data as ArrayLike<number>, shape: [data.length] };
  }
  const shape: number[] = [];
  for (let first = data; isList(first); first = first[0]) {
    if (shape.push(first.length) <= DEEPEST_NESTING) continue;
    fail(label, `the data is nested over ${DEEPEST_NESTING} arrays deep, or contains itself`);
  }
  const values: number[] = [];
  const path: number[] = [];
  const place = (): string => `data${path.map((k) => `[${k}]`).join("")}`;
  const visit = (item: unknown): void => {
    if (path.length === shape.length) {
      if (typeof item === "number" || typeof item === "boolean") values.push(Number(item));
      else fail(label, `${place()} should be a number, but is ${described(item)}`);
      return;
    }
    if (!isList(item) || item.length !== shape[path.length]) {
      fail(label, `${place()} should have ${shape[path.length]} entries, as the first row has`);
    }
    for (let k = 0; k < item.length; k++) {
      path.push(k);
      visit(item[k]);
      path.pop();
    }
  };
  visit(data);
  return { values, shape };
}

function stored(label: string, values: ArrayLike<number>, dtype: DType): HostArray {
  if (dtype === "f32") {
    const isFloat = values instanceof Float32Array || values instanceof Float64Array;
    return isFloat ? values : Float64Array.from(values);
  }
  if (dtype === "i32" && values instanceof Int32Array) return values;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (dtype === "bool" ? value !== 0 && value !== 1 : (value | 0) !== value) {
      fail(label, `element ${at} is ${described(value)}, which ${dtype} cannot hold`);
    }
  }
  return Int32Array.from(values);
}

/** The shape of flat data, where at most one axis is free to take up the rest. */
function shapeOfFlat(label: string, count: number, { axes }: TensorType): number[] {
  const lengths = axes.map((axis) => fixedValue(axis.size));
  const free = lengths.filter((length) => length === undefined).length;
  const fixed = lengths.reduce<number>((product, length) => product * (length ?? 1), 1);
  if (free > 1 || (free === 1 && fixed === 0)) {
    const advice = "pass nested arrays or new HostTensor(values, shape)";
    fail(label, `a flat array does not show the shape of ${axesText(axes)}; ${advice}`);
  }
  if (free === 1 ? count % fixed !== 0 : count !== fixed) {
    fail(label, `${count} values do not fill the axes ${axesText(axes)}`);
  }
  return lengths.map((length) => length ?? count / fixed);
}

export function toHostTensor(label: string, data: Data, type: TensorType): HostTensor {
  const { axes, dtype } = type;
  const given =
    data instanceof HostTensor ? { values: data.data, shape: data.shape } : flatten(label, data);
  const isFlat = given.shape.length === 1 && axes.length !== 1;
  const shape = isFlat ? shapeOfFlat(label, given.values.length, type) : given.shape;
  const problem = `the data's shape is [${listed(shape)}], but the axes are ${axesText(axes)}`;
  if (shape.length !== axes.length) fail(label, problem);
  const wrong = axes.find((axis, k) => (fixedValue(axis.size) ?? shape[k]) !== shape[k]);
  if (wrong) fail(label, `${problem}; ${axisText(wrong)} does not match`);
  return new HostTensor(stored(label, given.values, dtype), shape);
}
