import { type Axis, elementCount } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { add, apply, flatIndex, mul } from "../ir/math.js";
import type { Node } from "../ir/node.js";
import { asOperation, currentOrigin, fail } from "../ir/origin.js";
import { fixedValue } from "../ir/size.js";
import { broadcastTo } from "./broadcast.js";
import { checkedAxes, described } from "./checks.js";
import { type Draw, note } from "./mistakes/notebook.js";
import { nodeOf, Tensor } from "./tensor.js";
import type { AxesOf, Index, Names, Operand } from "./types.js";
import { tensor } from "./variable.js";

/** A tuple where the count is a small literal, so that `const [a, b] = ...` needs no check. */
type Keys<Count extends number, Made extends Key[] = []> = Made["length"] extends 12
  ? Key[]
  : number extends Count
    ? Key[]
    : Made["length"] extends Count
      ? Made
      : Keys<Count, [...Made, Key]>;

/** Rows up to this length are spared the cost of laps. Their draws repeat after 2^32 elements. */
const SHORT_ROW = 2 ** 16;
const GOLDEN_RATIO_WORD = 0x9e3779b9;

/**
 * The counter of a draw wraps after 2^32 elements. So each run of rows that holds up to 2^31 adds a
 * number of its own to the key. The first run adds 0.
 */
function lapsOf(axes: readonly Axis[]): Node[] {
  if ((fixedValue(elementCount(axes)) ?? Infinity) < 2 ** 31) return [];
  const hasLongRows = (position: number): boolean =>
    (fixedValue(elementCount(axes.slice(position + 1))) ?? Infinity) > SHORT_ROW;
  return [...axes.keys()].filter(hasLongRows).map((position) => {
    const rows = axes
      .slice(position + 1)
      .reduce(
        (room, { size }) => apply("quotient", room, ir.size(size)),
        ir.constant(2 ** 31 - 1, "i32"),
      );
    const own = [axes[position]];
    const lap = apply("quotient", ir.iota(own, 0), ir.view(apply("max", rows, 1), own, []));
    return ir.view(
      mul(lap, Math.imul(GOLDEN_RATIO_WORD, GOLDEN_RATIO_WORD * position + 1) | 1),
      axes,
      [position],
    );
  });
}

/** For a key, a token of the training mode that it stems from. */
const modes = new WeakMap<Key, object>();

/**
 * A source of random numbers. A draw is a pure function of the key and the element's position, so
 * one key gives the same numbers each time and on each back end. Split it for independent draws.
 */
export class Key {
  /** @internal */
  constructor(
    private readonly words: readonly [Node, Node],
    mode?: object,
  ) {
    if (mode) modes.set(this, mode);
  }

  /** @internal Equal for keys that give the same numbers. */
  get identity(): Node {
    return this.words[0];
  }

  /** @internal The same key as that of a training mode, unless it stems from one already. */
  ofMode(): Key {
    return modes.has(this) ? this : new Key(this.words, {});
  }

  /** @internal Notes a draw, so that training can warn of a second one. */
  drawn<T extends { node: Node }>(result: T, more?: Partial<Draw>): T {
    const [key, mode] = [this.identity, modes.get(this)];
    note("draws", { key, mode, numbers: result.node, origin: currentOrigin(), ...more });
    return result;
  }

  /** @internal As `uniform`, without the note. */
  unit<A extends Names>(axes: readonly Axis[]): Tensor<A> {
    return new Tensor(apply("unitInterval", this.bits("uniform", axes)));
  }

  /** An independent key for each whole number, which may be a tensor such as a step count. */
  fold(value: number | Tensor<[], "i32">): Key {
    const isCounter =
      typeof value === "number"
        ? (value | 0) === value
        : nodeOf("fold", value).axes.length === 0 && value.dtype === "i32";
    if (!isCounter)
      fail("fold", `needs a whole number or an i32 scalar, but got ${described(value)}`);
    const counter = typeof value === "number" ? ir.constant(value, "i32") : value.node;
    const [low, high] = this.words;
    // Draws hash with (low, high); the other orders keep derived keys apart from drawn bits.
    const first = apply("hash", counter, high, low);
    return new Key([first, apply("hash", high, first, counter)], modes.get(this));
  }

  /** Independent keys. Part k is `fold(k)`. */
  split<Count extends number = 2>(parts?: Count): Keys<Count>;
  split(parts = 2): Key[] {
    if (!Number.isInteger(parts) || parts < 0)
      fail("split", `cannot make ${described(parts)} keys`);
    return Array.from({ length: parts }, (_, part) => this.fold(part));
  }

  private bits(operation: string, axes: readonly Axis[]): Node {
    checkedAxes(operation, axes);
    const coordinates = axes.map((_, position) => ir.iota(axes, position));
    const counter = axes.length > 0 ? flatIndex(coordinates) : ir.constant(0, "i32");
    const [low, high] = this.words.map((word) => ir.view(word, axes, []));
    return apply(
      "hash",
      counter,
      low,
      lapsOf(axes).reduce((word, lap) => add(word, lap), high),
    );
  }

  /** Uniform numbers strictly between 0 and 1. */
  uniform<A extends Names>(axes: readonly [...AxesOf<A>]): Tensor<A> {
    return this.drawn(this.unit<A>(axes));
  }

  /** Uniform numbers that depend on two integers, not on positions: equal pairs get equal numbers. */
  uniformFor<A extends Names>(first: Tensor<A, "i32">, second: Tensor<A, "i32">): Tensor<A> {
    const [a, b] = [nodeOf("uniformFor", first), nodeOf("uniformFor", second)];
    const [low, high] = this.words.map((word) => ir.view(word, a.axes, []));
    const bits = asOperation("uniformFor", () =>
      apply("hash", b, apply("hash", a, low, high), low),
    );
    return this.drawn(new Tensor<A>(apply("unitInterval", bits)), { isByValue: true });
  }

  /** Standard normal numbers, by the Box-Muller transform. */
  normal<A extends Names>(axes: readonly [...AxesOf<A>]): Tensor<A> {
    checkedAxes("normal", axes);
    const [radius, turn] = this.split().map((key) => key.uniform<A>(axes));
    const angle = turn.sub(0.5).mul(2 * Math.PI);
    return this.drawn(radius.log().mul(-2).sqrt().mul(angle.cos()));
  }

  /** True with the given probability. */
  bernoulli<A extends Names>(
    axes: readonly [...AxesOf<A>],
    probability: Operand<NoInfer<A>>,
  ): Tensor<A, "bool"> {
    checkedAxes("bernoulli", axes);
    if (typeof probability !== "number") {
      const chance = broadcastTo("bernoulli", nodeOf("bernoulli", probability), axes);
      return asOperation("bernoulli", () => this.uniform<A>(axes).less(new Tensor<A>(chance)));
    }
    if (!(probability >= 0 && probability <= 1)) {
      fail(
        "bernoulli",
        `a probability or drop rate must be from 0 to 1, but got ${described(probability)}`,
      );
    }
    const isSure = probability === 0 || probability === 1;
    // Rounded, so that the f64 reference draws the line where the f32 back ends do.
    return (isSure ? this.unit<A>(axes) : this.uniform<A>(axes)).less(Math.fround(probability));
  }

  /** Positions along `into`, drawn with replacement. */
  choice<A extends Names, N extends string>(
    axes: readonly [...AxesOf<A>],
    into: Axis<N>,
  ): Index<A, N> {
    const magnitude = new Tensor<A, "i32">(apply("abs", this.bits("choice", axes)));
    checkedAxes("choice", [into]);
    const place = magnitude.remainder(new Tensor<[], "i32">(ir.size(into.size)));
    return this.drawn(place.clampToIndex(into));
  }

  /** Each position along the axis once, in random order. */
  permutation<N extends string>(axis: Axis<N>): Index<[N], N> {
    return this.drawn<Index<[N], N>>(new Tensor(ir.argsort(this.bits("permutation", [axis]))));
  }
}

export function checkSeed(operation: string, seed: number): void {
  if (Number.isInteger(seed) && seed >= 0 && seed < 2 ** 32) return;
  fail(
    operation,
    `a seed must be a whole number from 0 to ${2 ** 32 - 1}, but is ${described(seed)}`,
  );
}

/** The key for a seed. The seed is data, so another one compiles nothing. */
export function randomKey(seed: number): Key {
  checkSeed("randomKey", seed);
  const word = tensor(seed | 0, [], { dtype: "i32", label: "seed" }).node;
  return new Key([apply("hash", 0, word, 1), apply("hash", 1, word, 2)]);
}
