/** What the rest of the library asks of a kind of data, whichever method runs on it. */
import type { GraphData } from "../../graph/graph-data.js";
import type { Dataset } from "../core/dataset.js";
import type { NodeRange } from "../core/graph-types.js";
import type { FeatureSchema } from "../features/feature-schema.js";

export type Counts = Readonly<Record<string, string | number>>;

/** A class for each item, or a number. */
export type Colouring =
  | { readonly title: string; readonly names: readonly string[]; readonly of: Int32Array }
  | { readonly title: string; readonly values: Float32Array };

/** What a run keeps of the way its features were made from columns. */
export interface FeatureRecord {
  readonly featureSchema?: FeatureSchema;
  /** By column, the share of rows whose category was missing or too rare for a feature. */
  readonly categoryGaps?: Readonly<Record<string, number>>;
  readonly nodeTypes?: readonly NodeRange[];
}

/** The data that a run was trained on. */
export interface TrainedOn extends FeatureRecord {
  readonly name: string;
  readonly counts: Counts;
  readonly readsEdgeFeatures?: boolean;
  /** Whether the data at hand has the same value for one of its `parts`. */
  sharesPart(part: string): boolean;
}

/** Completes "The run was trained on `was`, but the data `is`." */
export interface Misfit {
  readonly was: string;
  readonly is: string;
  readonly wayOut: string;
}

export interface DataKind<Data> {
  /** A well-known data set of this kind, for messages. */
  readonly example: string;
  /** The format and the sizes. Runs store them. */
  counts(data: Data): Counts;
  /** Lists that say more than the counts, for a program to read. */
  details?(data: Data): object | undefined;
  /** The sizes in a few words. */
  summary(data: Data): string;
  /** The number of splits that came with the data. */
  storedSplits?(data: Data): number;
  /** An id for each item that can have an embedding. */
  ids(data: Data): readonly string[];
  /**
   * What a fingerprint hashes. The keys and their order are part of the stored format. Members are
   * picked by name, so that a new one changes no hash.
   */
  parts(data: Data): Record<string, unknown>;
  /** Why the model of a run cannot take this data, if it cannot. */
  misfit?(data: Data, trained: TrainedOn): Misfit | undefined;
  /** With made-up labels of so many classes in place of its own, or with none for 0. */
  withStandInLabels?(data: Data, classes: number): Data;
  /** Without its quantities or sets of labels, if it has any. */
  withClassesOnly?(data: Data): Data | undefined;
  /** The graph whose nodes are the items, if they are nodes. */
  graphOfItems?(data: Data): GraphData;
  /** The labels or the targets of the items. */
  supervision?(
    data: Data,
  ): Partial<Pick<Dataset, "labels" | "classes" | "classNames" | "targets" | "labelSets">>;
  /** What colours a map of the items. */
  colouring(data: Data): Colouring | undefined;
  /** Whether its features are counts, such as bags of words. */
  holdsCounts?(data: Data): boolean;
  features?(data: Data): FeatureRecord;
  /** As the version of `schema` would have read it. */
  withSchema?(data: Data, schema: FeatureSchema): Data;
  /** The ids that positional features are made from, and whether the data names them itself. */
  positionIds?(data: Data): { readonly ids: readonly string[]; readonly areStored: boolean };
}
