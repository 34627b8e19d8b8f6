import fc from "fast-check";
import { hash, unitInterval } from "../../backends/reference/scalars.js";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { AnyTensor, Tensor } from "../../dsl/tensor.js";
import type { Index, Names } from "../../dsl/types.js";
import { index, type Lengths, tensor } from "../../dsl/variable.js";
import type { Axis } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { evaluateSize, sizeVariables } from "../../ir/size.js";
import { madeExtreme, withExtremeTwin } from "./extremes.js";
import { type Range, requireRange, requireWhole, roundWithin } from "./options.js";
import { STANDARD_LONGEST, STANDARD_RANGE } from "./options.js";

/** The axes of an f32 tensor, or those of an index with the axis that it points into. */
export type Shape = readonly Axis[] | { readonly axes: readonly Axis[]; readonly into: Axis };

type NamesOf<Axes extends readonly Axis[]> = Extract<
  { -readonly [K in keyof Axes]: Axes[K]["name"] },
  Names
>;

type TensorOf<S> = S extends readonly Axis[]
  ? Tensor<NamesOf<S>>
  : S extends { axes: infer Axes extends readonly Axis[]; into: Axis<infer N> }
    ? Index<NamesOf<Axes>, N>
    : never;

export interface TensorOptions {
  /** Default [-2, 2]. */
  readonly range?: Range;
  /** Of each data axis. Default 0 and 17. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** Makes the values tiny, huge, constant along rows, tied or masked by -1e9. Default false. */
  readonly extreme?: boolean;
}

interface Draw {
  readonly lengths: Lengths;
  readonly seed: number;
  /** Whole numbers make zeros and ties. */
  readonly digits: number;
}

const TYPICAL_LENGTH = 5;
const ZERO_ROW_SHARE = 0.12;

const typeOf = (shape: Shape): { axes: readonly Axis[]; into?: Axis } =>
  "into" in shape ? shape : { axes: shape };

/** One word of random bits for each element. It depends on the coordinates, not on the lengths. */
const wordsFor = (shape: readonly number[], word: number): number[] =>
  shape.reduce(
    (words, length) => words.flatMap((w) => Array.from({ length }, (_, at) => hash(at, w, 1))),
    [word],
  );

function drawTensor(
  shape: Shape,
  word: number,
  { lengths, digits }: Draw,
  range: Range,
  isExtreme: boolean,
): AnyTensor {
  const { axes, into } = typeOf(shape);
  const lengthOf = ({ size }: Axis): number => evaluateSize(size, (name) => lengths[name]);
  const dimensions = axes.map(lengthOf);
  const uniforms = wordsFor(dimensions, word).map(unitInterval);
  if (into) {
    // Squaring crowds the low positions, so that others get nothing.
    const positions = Int32Array.from(uniforms, (u) => u * u * lengthOf(into));
    return index(new HostTensor(positions, dimensions), axes, into, { lengths });
  }
  const rows = wordsFor(dimensions.slice(0, -1), word).map(unitInterval);
  const ordinary = uniforms.map((u, at) => {
    const isZero = axes.length > 1 && rows[Math.floor(at / dimensions.at(-1)!)] < ZERO_ROW_SHARE;
    return roundWithin(isZero ? 0 : range[0] + (range[1] - range[0]) * u, digits, range);
  });
  const values = isExtreme ? madeExtreme(ordinary, dimensions.at(-1) ?? 1, word) : ordinary;
  return tensor(new HostTensor(Float32Array.from(values), dimensions), axes, { lengths });
}

/**
 * One tensor for each shape, with the same length for a data axis wherever it appears. They favour
 * empty axes, zero rows and ties, and shrink to short axes and whole numbers.
 */
export function tensors<const Shapes extends readonly Shape[]>(
  shapes: Shapes,
  options?: TensorOptions,
): fc.Arbitrary<{ -readonly [K in keyof Shapes]: TensorOf<Shapes[K]> }>;
export function tensors(
  shapes: readonly Shape[],
  options: TensorOptions = {},
): fc.Arbitrary<AnyTensor[]> {
  warnUnknown("tensors", options, ["range", "minLength", "maxLength", "extreme"]);
  const { range = STANDARD_RANGE, minLength = 0 } = options;
  const { maxLength = Math.max(minLength, STANDARD_LONGEST) } = options;
  requireRange(range);
  requireWhole("minLength", minLength, 0);
  requireWhole("maxLength", maxLength, Math.max(minLength, 1));
  const types = shapes.map(typeOf);
  const variables = (axes: readonly Axis[]) => axes.flatMap(({ size }) => sizeVariables(size));
  const indexed = variables(types.flatMap(({ into }) => into ?? []));
  const lengths = [...variables(types.flatMap(({ axes }) => axes)), ...indexed].map((name) => {
    const min = Math.max(minLength, Number(indexed.includes(name)));
    const short = fc.integer({ min, max: Math.min(maxLength, min + TYPICAL_LENGTH) });
    const any = fc.integer({ min, max: maxLength });
    return [name, fc.oneof({ arbitrary: short, weight: 3 }, any)] as const;
  });
  const draws: fc.Arbitrary<Draw> = fc.record({
    lengths: fc.record(Object.fromEntries(lengths)),
    seed: fc.noBias(fc.noShrink(fc.nat())),
    digits: fc.integer({ min: 0, max: 3 }),
  });
  return withExtremeTwin(options, (isExtreme) =>
    draws.map((draw) =>
      shapes.map((shape, k) => drawTensor(shape, hash(k, draw.seed, 0), draw, range, isExtreme)),
    ),
  );
}
