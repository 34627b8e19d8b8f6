/** A snapshot as one safetensors file, so that one rename replaces all of it. */
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { checksum } from "../data/results/content-hash.js";
import { CHECKPOINT_FILE, checkpointIn, readCheckpointFile } from "../data/results/run-folder.js";
import { NODE_IDS, nodeIdsIn, RUN_VERSION, wrongCheckpoint } from "../data/results/run-folder.js";
import { encodeSafetensors } from "../data/results/safetensors.js";
import type { StoredTensor } from "../data/results/stored-tensor.js";
import { type HostArray, HostTensor } from "../ir/host-tensor.js";
import type { Snapshot } from "../train/snapshot.js";
import { pack, type Packed, unpack } from "./driver-state.js";
import type { RunRecord } from "./record.js";
import { writeAtomically } from "./write-file.js";

/** The part of a snapshot that is JSON in the file's metadata. */
interface Position extends Pick<Snapshot, "isComplete" | "best" | "lengths"> {
  /** The `identity` in its run.json. */
  readonly run: string;
  /** What the weights were trained with. Those of version 1 state none. */
  readonly options: RunRecord["options"];
  readonly phases: number;
}

const lossesName = (phase: number): string => `#losses.${phase}`;
const DRIVERS = "#drivers";

/** It may be far longer than the metadata of a safetensors file may be. */
function asJson(value: unknown): StoredTensor {
  const json = new TextEncoder().encode(JSON.stringify(value));
  return { shape: [json.length], values: json };
}

export function writeCheckpoint(folder: string, record: RunRecord, snapshot: Snapshot): void {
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
  tensors.set(DRIVERS, asJson(packed));
  if (snapshot.nodeIds) tensors.set(NODE_IDS, asJson(snapshot.nodeIds));

  const phases = losses.length;
  const { identity, options } = record;
  const position: Position = { run: identity!, options, phases, isComplete, best, lengths };
  const arcgrad = JSON.stringify({ version: RUN_VERSION, ...position });
  const metadata = { arcgrad, sha256: checksum(arcgrad, tensors) };
  writeAtomically(join(folder, CHECKPOINT_FILE), encodeSafetensors(tensors, metadata));
}

export function readCheckpoint(folder: string, { identity, options }: RunRecord): Snapshot {
  const path = checkpointIn(folder);
  const { tensors: stored, header } = readCheckpointFile(path);
  const position = header as unknown as Position;
  const refuse = (cause: string) => wrongCheckpoint(path, cause);
  const isEdited = Object.entries(position.options).some(
    ([name, value]) => name in options && !isDeepStrictEqual(value, options[name]),
  );
  if (position.run !== identity || isEdited) {
    throw refuse("it belongs to another run than the run.json beside it");
  }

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
  const nodeIds = nodeIdsIn(stored);
  stored.delete(NODE_IDS);
  const tensors = new Map<string, HostTensor>();
  for (const [name, { shape, values }] of stored) {
    tensors.set(name, new HostTensor(values as HostArray, shape));
  }
  const { isComplete, best, lengths } = position;
  return { tensors, lengths, nodeIds, losses, isComplete, best, drivers };
}
