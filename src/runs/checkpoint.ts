/** A snapshot as one safetensors file, so that one rename replaces all of it. */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { fileError } from "../data/files/file-error.js";
import { CHECKPOINT_FILE, parseVersioned, readCheckpointFile } from "../data/results/run-folder.js";
import { RUN_VERSION } from "../data/results/run-folder.js";
import { encodeSafetensors } from "../data/results/safetensors.js";
import { bytesOf, type StoredTensor } from "../data/results/stored-tensor.js";
import { type HostArray, HostTensor } from "../ir/host-tensor.js";
import type { Snapshot } from "../train/snapshot.js";
import { pack, type Packed, unpack } from "./driver-state.js";
import { writeAtomically } from "./write-file.js";

/** The part of a snapshot that is JSON in the file's metadata. */
interface Position extends Pick<Snapshot, "isComplete" | "best" | "lengths"> {
  readonly version: number;
  /** Ties the checkpoint to its run.json. */
  readonly run: string;
  readonly phases: number;
}

const lossesName = (phase: number): string => `#losses.${phase}`;
const DRIVERS = "#drivers";

function checksum(position: string, tensors: ReadonlyMap<string, StoredTensor>): string {
  const hash = createHash("sha256").update(position);
  for (const name of [...tensors.keys()].sort()) {
    const tensor = tensors.get(name)!;
    hash.update(JSON.stringify([name, tensor.shape])).update(bytesOf(name, tensor));
  }
  return hash.digest("hex");
}

export function writeCheckpoint(folder: string, run: string, snapshot: Snapshot): void {
  const { losses, isComplete, best, lengths, drivers } = snapshot;
  const tensors = new Map<string, StoredTensor>();
  for (const [name, { shape, data }] of snapshot.tensors)
    tensors.set(name, { shape, values: data });
  losses.forEach((own, phase) => {
    tensors.set(lossesName(phase), { shape: [own.length], values: Float64Array.from(own) });
  });
  let kept = 0;
  const packed = pack(drivers, (tensor) => {
    tensors.set(`${DRIVERS}.${kept}`, tensor);
    return `${DRIVERS}.${kept++}`;
  });
  // It may be far longer than the metadata of a safetensors file may be.
  const json = new TextEncoder().encode(JSON.stringify(packed));
  tensors.set(DRIVERS, { shape: [json.length], values: json });

  const phases = losses.length;
  const position: Position = { version: RUN_VERSION, run, phases, isComplete, best, lengths };
  const arcgrad = JSON.stringify(position);
  const metadata = { arcgrad, sha256: checksum(arcgrad, tensors) };
  writeAtomically(join(folder, CHECKPOINT_FILE), encodeSafetensors(tensors, metadata));
}

export function readCheckpoint(folder: string, run: string): Snapshot {
  const path = join(folder, CHECKPOINT_FILE);
  const { tensors: stored, metadata } = readCheckpointFile(folder);
  const position = parseVersioned(path, metadata.arcgrad ?? "{}") as unknown as Position;
  const refuse = (cause: string) =>
    fileError(path, cause, "Put back this run's own checkpoint, or train again with --overwrite");
  if (metadata.sha256 !== checksum(metadata.arcgrad, stored)) {
    throw refuse("its contents do not match their checksum");
  }
  if (position.run !== run) throw refuse("it belongs to another run than the run.json beside it");

  const take = (name: string): StoredTensor => {
    const tensor = stored.get(name);
    if (!stored.delete(name)) throw refuse(`it has no tensor ${name}`);
    return tensor!;
  };
  const packed: Packed = JSON.parse(new TextDecoder().decode(take(DRIVERS).values));
  const drivers = unpack(packed, take) as unknown[];
  const losses = Array.from({ length: position.phases }, (_, phase) => [
    ...(take(lossesName(phase)).values as Float64Array),
  ]);
  const tensors = new Map<string, HostTensor>();
  for (const [name, { shape, values }] of stored) {
    tensors.set(name, new HostTensor(values as HostArray, shape));
  }
  const { isComplete, best, lengths } = position;
  return { tensors, lengths, losses, isComplete, best, drivers };
}
