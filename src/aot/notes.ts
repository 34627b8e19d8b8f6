/** What a bundle's user should know before the first call. */
import { bytesText } from "../backends/sized-plan.js";
import {
  CONSTANTS_FILE,
  hostCallsIn,
  type Manifest,
  type ProgramEntry,
} from "./runtime/manifest.js";
import type { StoredValues } from "./stored-values.js";

type Plans = Pick<Manifest, "programs" | "tensors">;

/** Seeds and small tables stay below this. */
const NOTABLE_CONSTANT_BYTES = 4096;

function demandsOf(program: ProgramEntry, { tensors }: Plans): string[] {
  const calls = hostCallsIn(program).map(({ host }) => `You must supply the host function ${host}`);
  if (program.graphDigest !== undefined) {
    return [...calls, "Tensors were derived from the graph of --data, so no other graph will do"];
  }
  const sized = program.leaves
    .map((id) => tensors[id])
    .filter(({ role }) => role === "weight")
    .flatMap(({ axes }) => axes.filter(([, size]) => typeof size !== "number"))
    .map(([name]) => `There are weights for each ${name}, so their number cannot change`);
  return [...calls, ...sized];
}

export function notesFor(plans: Plans, { constants }: StoredValues): string[] {
  const demanding = new Map<string, Set<string>>();
  for (const program of plans.programs) {
    for (const demand of demandsOf(program, plans)) {
      demanding.set(demand, (demanding.get(demand) ?? new Set<string>()).add(program.name));
    }
  }
  const notes = [...demanding].map(([demand, names]) => `${demand} (${[...names].join(", ")}).`);
  const bytes = [...constants.values()].reduce((sum, { values }) => sum + values.byteLength, 0);
  if (bytes < NOTABLE_CONSTANT_BYTES) return notes;
  const held = `${CONSTANTS_FILE} holds ${bytesText(bytes)} of tensors`;
  return [...notes, `${held}, which may come from your data. Look before you publish it.`];
}
