/** The versions of a saved run. A bundle's runtime reads checkpoints too, so this needs no Node. */
import { isRecord } from "../core/json.js";
import { damaged, fileError } from "../files/file-error.js";
import type { Safetensors } from "./safetensors.js";

export type JsonObject = Readonly<Record<string, unknown>>;

/** Of run.json and the checkpoint alike. Each states its own, and is migrated by itself. */
export const RUN_VERSION = 2;

/** Under each earlier version, what turns a value of it into one of the next. None ever changes. */
export type Migrations<T> = Readonly<Record<1, (stored: T) => T>>;

export function parseVersioned(place: string, text: string): JsonObject & { version: number } {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw damaged(place, "it is not JSON");
  }
  if (!isRecord(value) || !Number.isInteger(value.version) || Number(value.version) < 1) {
    throw damaged(place, "it has no version");
  }
  const version = Number(value.version);
  if (version <= RUN_VERSION) return { ...value, version };
  const cause = `its format has version ${version}, not ${RUN_VERSION} or earlier`;
  throw fileError(place, cause, "Use the release of Arcgrad that wrote it");
}

export function migrated<T>(stored: T, version: number, migrations: Migrations<T>): T {
  const due = Object.entries(migrations).filter(([from]) => Number(from) >= version);
  return due.reduce((value, [, migrate]) => migrate(value), stored);
}

export interface CheckpointFile {
  readonly tensors: Safetensors["tensors"];
  /** The JSON in the file's metadata. */
  readonly header: JsonObject;
}

const CHECKPOINT_MIGRATIONS: Migrations<CheckpointFile> = {
  1: ({ tensors, header }) => ({ tensors, header: { ...header, options: {} } }),
};

/** A checkpoint of any version, as the current one would have it. */
export function currentCheckpoint(
  place: string,
  { tensors, metadata }: Safetensors,
): CheckpointFile {
  const { version, ...header } = parseVersioned(place, metadata.arcgrad ?? "{}");
  return migrated({ tensors, header }, version, CHECKPOINT_MIGRATIONS);
}
