import { checkedAxes } from "../../dsl/checks.js";
import type { Tensor } from "../../dsl/tensor.js";
import type { Index, Names } from "../../dsl/types.js";
import { parameter, type Variable } from "../../dsl/variable.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import type { Initializer } from "../../ir/operations.js";
import { normalInit } from "../initializers.js";
import { layer } from "../layer.js";

export interface EmbeddingTable<N extends string, W extends string> {
  <I extends Names>(ids: Index<I, N>): Tensor<[...I, W]>;
  readonly table: Variable<[N, W]>;
}

/** A learned row for each position along `entries`. By default a row starts with a length near 1. */
export function embeddingTable<N extends string, W extends string>(
  entries: Axis<N>,
  width: Axis<W>,
  start?: Initializer | number,
): EmbeddingTable<N, W> {
  checkedAxes("embeddingTable", [entries, width]);
  const table = parameter([entries, width], start ?? normalInit(1 / Math.sqrt(lengthOf(width))));
  return layer({ table }, <I extends Names>(ids: Index<I, N>) => table.gather<N, [W], I>(ids));
}
