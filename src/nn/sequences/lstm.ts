import type { Tensor } from "../../dsl/tensor.js";
import type { Axis } from "../../ir/axis.js";
import { layer } from "../layer.js";
import { linear } from "../linear.js";

/** Maps a sequence of inputs, each with a row for every item, to the sequence of outputs. */
export type Lstm<In extends string, Out extends string> = <R extends string>(
  inputs: readonly Tensor<[R, In]>[],
) => Tensor<[R, Out]>[];

/** Hochreiter and Schmidhuber (1997), with a forget gate, from a state of zeros. It is unrolled. */
export function lstm<In extends string, Out extends string>(
  from: Axis<In>,
  to: Axis<Out>,
): Lstm<In, Out> {
  const gate = () => ({ input: linear(from, to), state: linear(to, to, { bias: false }) });
  const [admit, keep, propose, emit] = [gate(), gate(), gate(), gate()];
  return layer(
    { admit, keep, propose, emit },
    <R extends string>(inputs: readonly Tensor<[R, In]>[]) => {
      const outputs: Tensor<[R, Out]>[] = [];
      let cell: Tensor<[R, Out]> | undefined;
      for (const x of inputs) {
        const h = outputs.at(-1);
        const sum = ({ input, state }: typeof admit): Tensor<[R, Out]> =>
          h ? input<[R]>(x).add(state<[R]>(h)) : input<[R]>(x);
        const written = sum(admit).sigmoid().mul(sum(propose).tanh());
        cell = cell ? written.add(sum(keep).sigmoid().mul(cell)) : written;
        outputs.push(sum(emit).sigmoid().mul(cell.tanh()));
      }
      return outputs;
    },
  );
}
