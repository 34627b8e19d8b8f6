/** A method's training step as a program of its own, for the commands that look into it. */
import type { KernelTiming } from "../backends/explanation.js";
import type { CompiledProgram, Session } from "../dsl/sessions/session.js";
import type { Tree } from "../dsl/tree.js";
import { ArcgradError } from "../ir/errors.js";
import type { Instance } from "../train/instantiate.js";

const PROFILED_RUNS = 7;

/** Gives what compiles the step of a phase, counted from 1, in a session. */
export function stepOfPhase(name: string, { phases, model }: Instance, number: number) {
  const phase = phases.at(number - 1);
  if (!phase && number > 1) {
    throw new ArcgradError(`${name} has no phase ${number}; it has ${phases.length}.`);
  }
  return async (session: Session) => {
    await (await phase?.driver?.(session))?.beforeStep?.(0);
    // With nothing to train, the embedding is all that the method computes.
    const outputs = phase?.loss ?? model.embedding ?? [];
    return session.compile<Tree>({ outputs, updates: phase?.updates });
  };
}

/** Each kernel's median over several runs, after one to warm up. */
export async function profile(program: CompiledProgram): Promise<KernelTiming[]> {
  await program.run();
  const runs: KernelTiming[][] = [];
  while (runs.length < PROFILED_RUNS) runs.push(await program.profile());
  return runs[0].map((kernel, k) => {
    const times = runs.map((run) => run[k].ms).sort((a, b) => a - b);
    return { ...kernel, ms: times[PROFILED_RUNS >> 1] };
  });
}
