/** The table of the kinds of data. */
import type { LoadedData } from "../core/dataset.js";
import type { FeatureSchema } from "../features/feature-schema.js";
import { graphSet, oneGraph } from "./graphs.js";
import { imageSet } from "./images.js";
import { interactionLog } from "./interactions.js";
import type { Counts, DataKind } from "./kind.js";

export const KINDS: Readonly<Record<LoadedData["kind"], DataKind<LoadedData>>> = {
  graph: oneGraph,
  graphs: graphSet,
  images: imageSet,
  interactions: interactionLog,
};

export const kindOf = ({ kind }: LoadedData): DataKind<LoadedData> => KINDS[kind];

/** The format and the counts that suit the kind of data. */
export const describeData = (data: LoadedData): Counts => kindOf(data).counts(data);

/** Data that was read by today's rules, as the release that made `schema` would have read it. */
export const asReadUnder = (schema: FeatureSchema | undefined, data: LoadedData): LoadedData =>
  (schema && kindOf(data).withSchema?.(data, schema)) ?? data;
