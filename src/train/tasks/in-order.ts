import { range } from "../../ir/axis.js";

/** The numbers from 0 to `count - 1`, in batches of at most `size`. */
export const inOrder = (count: number, size: number): Int32Array[] =>
  range(Math.ceil(count / size)).map((k) =>
    Int32Array.from(range(Math.min(size, count - k * size), k * size)),
  );
