/** The choice among the quick classical methods that a score is read against. */
import type { Session } from "../../dsl/sessions/session.js";
import type { Baseline, Computed } from "../tasks/task.js";

/** The test score of the baseline that validates best, or of the first where nothing validates. */
export async function bestBaseline(baselines: readonly Baseline[], session: Session) {
  let best: { name: string; computed: Computed; validation: number } | undefined;
  for (const { name, compute } of baselines) {
    const computed = compute();
    if (!computed.validate) return { name, test: (await computed.score(session)).test };
    const validation = await computed.validate(session);
    if (!best || validation > best.validation) best = { name, computed, validation };
  }
  return best && { name: best.name, test: (await best.computed.score(session)).test };
}
