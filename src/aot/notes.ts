/** What a bundle's user should know before the first call. */
import { hostCallsIn, type Manifest, type ProgramEntry } from "./runtime/manifest.js";

type Plans = Pick<Manifest, "programs" | "tensors">;

function notesOn(program: ProgramEntry, { tensors }: Plans): string[] {
  const { name, graphDigest, leaves } = program;
  const hosts = [...new Set(hostCallsIn(program).map(({ host }) => host))];
  const calls =
    hosts.length > 0 ? [`${name} calls ${hosts.join(", ")}, which you must supply.`] : [];
  if (graphDigest !== undefined) {
    const cause = "the method derives tensors from it on the host";
    return [...calls, `${name} takes only the graph that it was compiled with: ${cause}.`];
  }
  const [sized] = leaves
    .map((id) => tensors[id])
    .filter(({ role }) => role === "weight")
    .flatMap(({ axes }) => axes.filter(([, size]) => typeof size !== "number"));
  if (!sized) return calls;
  return [...calls, `${name} has weights for each ${sized[0]}, so their number cannot change.`];
}

export const notesFor = (plans: Plans): string[] =>
  plans.programs.flatMap((program) => notesOn(program, plans));
