/** A computed tensor: its elements row by row, and the length of each axis. */
export interface Result<Shape extends readonly number[], Elements = Float32Array> {
  readonly data: Elements;
  readonly shape: Shape;
  /** The elements as nested arrays. */
  toArray(): Nested<Shape>;
}

type Nested<Shape> = Shape extends readonly [unknown, ...infer Rest] ? Nested<Rest>[] : number;

/** All elements row by row. */
export type Flat = Readonly<Float32Array | Float64Array | Int32Array | Uint32Array | number[]>;

/** Flat elements with their shape, such as another program's result. */
export interface Shaped<Shape extends readonly number[]> {
  readonly data: Flat;
  readonly shape: Shape;
}

/** With `row` and `column`, the matrix is 0 except for `values[k]` at `row[k]`, `column[k]`. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Flat;
  readonly row?: Flat;
  readonly column?: Flat;
}

/** Edges are directed, so list an undirected edge both ways. Nodes count from 0. */
export interface Edges {
  /** One row for each node. */
  readonly features?: readonly (readonly number[])[] | Flat | Matrix;
  readonly source: Flat;
  readonly target: Flat;
  /** One for each edge, none negative. Default 1. */
  readonly weight?: Flat;
  /** For a batch: the number of graphs, and the graph of each node. */
  readonly graphs?: number;
  readonly graphOfNode?: Flat;
}

export interface Graph extends Edges {
  readonly features: NonNullable<Edges["features"]>;
}

export interface TrainOptions {
  /** Stops after this many steps. Default: all that remain. */
  readonly steps?: number;
  /** `step` counts from the start of training, also across saved weights. */
  onStep?(progress: { step: number; steps: number; loss: number }): unknown;
}

export interface BaseOptions {
  /** Safetensors as bytes, a path or a URL. Default: the bundle's own weights. */
  readonly weights?: Uint8Array | ArrayBuffer | string | { readonly href: string };
}

/** Calls take effect in order, awaited or not. An input stays in force until it is given again. */
export interface BaseModel<Inputs> {
  /** Replaces some inputs, for the programs that are then called without an argument. */
  set(inputs: Partial<Inputs>): Promise<void>;
  /** Frees the model's memory. */
  close(): Promise<void>;
}
