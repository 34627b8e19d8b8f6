import { extname } from "node:path";
import type { LoadedData } from "../data/core/dataset.js";
import { fileError } from "../data/files/file-error.js";
import { kindOf } from "../data/kinds/kinds.js";
import {
  embeddingsParquet,
  embeddingsWord2vec,
  projectorMetadata,
  projectorVectors,
} from "../data/results/embedding-tables.js";
import { embeddingsCsvPieces } from "../data/results/embeddings-csv.js";
import { encodeNpy } from "../data/results/npy.js";
import { encodeSafetensors } from "../data/results/safetensors.js";
import { asMatrix } from "../graph/matrix.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { Task } from "../train/tasks/task.js";
import { type Content, writeAtomically } from "./write-file.js";

/** A row for each id. */
export interface Embeddings {
  readonly ids: readonly string[];
  readonly embedding: HostTensor;
  /** From `embedRun`: sentences on why they may not mean what you think. */
  readonly warnings?: readonly string[];
}

export function withIds(embedding: HostTensor, task: Task, data: LoadedData): Embeddings {
  return { ids: task.ids ?? kindOf(data).ids(data), embedding };
}

const stored = (embedding: HostTensor) => ({
  shape: embedding.shape,
  values: asMatrix(embedding).values,
});

const word2vec = ({ ids, embedding }: Embeddings) => embeddingsWord2vec(ids, asMatrix(embedding));

const ENCODERS = new Map<string, (embeddings: Embeddings) => Content>([
  [".npy", ({ embedding }) => encodeNpy(stored(embedding))],
  [".csv", ({ ids, embedding }) => embeddingsCsvPieces(ids, asMatrix(embedding))],
  [
    ".safetensors",
    ({ ids, embedding }) => {
      // The format limits its metadata to 100 MB, which the ids of a large graph would pass.
      const json = new TextEncoder().encode(JSON.stringify(ids));
      const tensors = {
        embeddings: stored(embedding),
        ids: { shape: [json.length], values: json },
      };
      return encodeSafetensors(tensors, { version: "1", ids: "a JSON list in UTF-8" });
    },
  ],
  [".parquet", ({ ids, embedding }) => embeddingsParquet(ids, asMatrix(embedding))],
  [".tsv", ({ ids, embedding }) => projectorVectors(ids, asMatrix(embedding))],
  [".txt", word2vec],
  [".vec", word2vec],
  [".emb", word2vec],
]);

/** Where the ids go, if the format keeps them in a second file. */
export const idsFileOf = (path: string): string | undefined =>
  /\.tsv$/i.test(path) ? path.replace(/\.tsv$/i, ".metadata$&") : undefined;

/** Chooses the format by the end of a file's name. */
export function encoderFor(path: string): (embeddings: Embeddings) => Content {
  const encoder = ENCODERS.get(extname(path).toLowerCase());
  if (encoder) return encoder;
  const endings = [...ENCODERS.keys()].join(", ");
  throw fileError(path, "its name shows no format for embeddings", `End it in one of ${endings}`);
}

/**
 * Writes a .npy, .csv, .safetensors or .parquet file, word2vec's text (.txt, .vec, .emb), or the
 * Embedding Projector's NAME.tsv with NAME.metadata.tsv. It replaces any file that is there.
 */
export async function saveEmbeddings(path: string, embeddings: Embeddings): Promise<void> {
  writeAtomically(path, encoderFor(path)(embeddings));
  const idsFile = idsFileOf(path);
  if (idsFile) writeAtomically(idsFile, projectorMetadata(embeddings.ids));
}
