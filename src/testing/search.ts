/** Looks for an input on which a property fails, and shrinks it. */
import fc from "fast-check";
import { HostRandom } from "../data/core/host-random.js";
import { ArcgradError, BackendError } from "../ir/errors.js";
import { userLine } from "../ir/origin.js";
import { type Deadlines, isPast } from "./budget.js";
import type { CheckProgress, CheckReport } from "./report.js";
import { arbitraryOf, type Subject } from "./subject.js";
import type { Property, PropertySettings, Trial, Verdict, Violation } from "./trial.js";
import { violated } from "./trial.js";

export interface SearchSettings extends PropertySettings {
  readonly seed: number;
  readonly runs: number;
  readonly replay?: string;
  readonly deadlines: Deadlines;
  readonly onInput: (progress: Omit<CheckProgress, "property" | "form">) => void;
}

type Finding = Omit<CheckReport, "property" | "form" | "options">;
type Refusal = { readonly outcome: "refused"; readonly reason: string };

const KEPT_TRIALS = 64;

/** All properties draw the same inputs, so the first few are built only once. */
export function withKeptTrials<Input>(subject: Subject<Input>): Subject<Input> {
  const kept = new Map<string, Promise<Trial>>();
  const build = (input: Input, seed: number): Promise<Trial> => {
    const key = `${seed} ${subject.describe(input)}`;
    const trial = kept.get(key) ?? subject.build(input, seed);
    if (kept.size < KEPT_TRIALS) kept.set(key, trial);
    return trial;
  };
  return { ...subject, build };
}

function crash(error: unknown): Violation {
  if (error instanceof ArcgradError) return violated(() => error.message);
  const line = error instanceof Error && userLine(error);
  return violated(() => `${error}${line ? ` (at ${line})` : ""}`);
}

/** What many inputs without a violation add up to. Finding nothing to compare is no pass. */
function conclude(verdicts: readonly (Verdict | Refusal)[]): Finding {
  const confirmations = verdicts.filter((verdict) => verdict.outcome === "held");
  const reasonOf = (outcome: string): string | undefined =>
    verdicts.flatMap((each) =>
      each.outcome === outcome && "reason" in each ? each.reason : [],
    )[0];
  const [refusal, doubt, obstacle] = ["refused", "undecided", "inapplicable"].map(reasonOf);
  const counts = { runs: verdicts.length, held: confirmations.length };
  if (confirmations.length === 0) {
    if (obstacle) return { status: "skipped", ...counts, message: obstacle };
    if (!doubt) throw new ArcgradError(`No input could be checked. ${refusal}`);
    return { status: "failed", ...counts, message: `Nothing could be compared: ${doubt}.` };
  }
  const gaps = confirmations.flatMap(({ gaps = [] }) => [...gaps]);
  const compared = new Set(gaps.filter(([, reason]) => !reason).map(([part]) => part));
  const [part, reason] = gaps.find(([each]) => !compared.has(each)) ?? [];
  if (part) return { status: "failed", ...counts, message: `No input tested ${part}: ${reason}.` };
  return { status: "passed", ...counts, message: refusal ?? doubt ?? obstacle };
}

/** A lack of evidence is no failure while inputs remain untried. */
function concludeEarly(verdicts: readonly (Verdict | Refusal)[], runs: number): Finding {
  const finding = conclude(verdicts);
  const status = finding.status === "passed" ? "passed" : "skipped";
  return { ...finding, status, cutShort: `it was tried on ${verdicts.length} of ${runs} inputs` };
}

export async function search<Input>(
  subject: Subject<Input>,
  property: Property,
  settings: SearchSettings,
): Promise<Finding> {
  const { seed, runs, replay, deadlines, onInput } = settings;
  const verdicts: (Verdict | Refusal)[] = [];
  let smallest: { input: Input; violation: Violation } | undefined;
  let fatal: BackendError | undefined;
  let isCut = false;

  /** A property gets an input that it takes whatever the time, and no pass before it has its evidence. */
  function isOutOfTime(): boolean {
    if (smallest) return isPast(deadlines.own);
    if (!isPast(deadlines.own) || verdicts.every(({ outcome }) => outcome === "refused"))
      return false;
    return isPast(deadlines.last) || conclude(verdicts).status === "passed";
  }

  async function judge(input: Input, ownSeed: number): Promise<Verdict | Refusal> {
    let trial: Trial | undefined;
    try {
      trial = await subject.build(input, ownSeed);
      return await property(trial, new HostRandom(ownSeed), settings);
    } catch (error) {
      if (error instanceof BackendError) fatal = error;
      const isRefusal = fatal || (!trial && error instanceof ArcgradError);
      return isRefusal ? { outcome: "refused", reason: (error as Error).message } : crash(error);
    }
  }

  async function holds(input: Input, ownSeed: number): Promise<boolean> {
    if (fatal || verdicts[0]?.outcome === "inapplicable") return true;
    if ((isCut ||= isOutOfTime())) return true;
    onInput({
      stage: smallest ? "shrinking" : "ordinary",
      input: verdicts.length + 1,
      inputs: replay ? 1 : runs,
    });
    const verdict = await judge(input, ownSeed);
    if (verdict.outcome === "violated") smallest = { input, violation: verdict };
    else if (!smallest) verdicts.push(verdict);
    return verdict.outcome !== "violated";
  }

  const seeds = fc.noBias(fc.noShrink(fc.nat()));
  const claim = fc.asyncProperty(arbitraryOf(subject.inputs), seeds, holds);
  const plan = replay
    ? { seed, numRuns: 1, path: replay, endOnFailure: true }
    : { seed, numRuns: runs };
  const run = async () => fc.check(claim, plan);
  const { counterexamplePath } = await run().catch((error: unknown) => {
    if (!replay) throw error;
    throw new ArcgradError(
      `There is nothing to replay at "${replay}". Use the seed that found it.`,
    );
  });
  if (fatal) throw fatal;
  if (!smallest) return isCut ? concludeEarly(verdicts, runs) : conclude(verdicts);
  return {
    ...(isCut ? { cutShort: "its failing input was not shrunk to the end" } : {}),
    status: "failed",
    runs: verdicts.length + 1,
    held: verdicts.filter(({ outcome }) => outcome === "held").length,
    message: smallest.violation.describe(),
    counterexample: smallest.input,
    input: subject.describe(smallest.input),
    replay: { seed, replay: counterexamplePath! },
  };
}
