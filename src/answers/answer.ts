/** What every question to a saved run takes and gives. */
import type { BackendName } from "../backends/engine.js";
import type { LoadedData } from "../data/core/dataset.js";
import type { LoadOptions } from "../data/reading/load-options.js";
import type { DataSource } from "../data/reading/typed/sources.js";

/** The settings that `similar`, `links`, `predict` and `cluster` share. */
export interface AnswerSettings {
  /** The run's data, if it has moved, or other data, which is then embedded. A path, or read data. */
  readonly data?: DataSource | LoadedData;
  /** How to read the files that are given by their paths. */
  readonly reading?: LoadOptions;
  /** The file of the run's method, if other data must be embedded and that file has moved. */
  readonly method?: string;
  readonly backend?: BackendName | "auto";
  /** Is told now and then how far a long piece of work is. */
  readonly onProgress?: (work: string, done: number, total: number) => void;
}

export const ANSWER_SETTINGS = ["data", "reading", "method", "backend", "onProgress"] as const;

/** Rows are made as they are read, so that millions take little memory. `[...rows]` lists them. */
export interface Rows<Row> extends Iterable<Row> {
  readonly length: number;
}

/** A table, with the sentences that say how far to trust it. */
export interface Answer<Row> {
  readonly rows: Rows<Row>;
  /** What was chosen or measured on the way. */
  readonly notes: readonly string[];
  /** Reasons why the rows may not mean what you think. */
  readonly warnings: readonly string[];
}

export const lazyRows = <Row>(length: number, rowAt: (at: number) => Row): Rows<Row> => ({
  length,
  *[Symbol.iterator]() {
    for (let at = 0; at < length; at++) yield rowAt(at);
  },
});

/** The digits that f32 arithmetic leaves meaningful. */
export const significant = (value: number): number => Number(value.toPrecision(6));
