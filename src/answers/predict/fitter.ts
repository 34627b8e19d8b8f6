/** What the fits of classes and of columns share. */
import { openSession } from "../../dsl/sessions/session.js";
import { fitInSession, fitOnHost, type Fitting } from "../../eval/classifiers/fitting.js";
import type { AnswerSettings } from "../answer.js";

export const FOLDS = 5;
/** More labelled rows than this hardly change the score, or the choice of the penalty. */
export const MOST_VALIDATED = 5000;
/** Below this many multiplications a step, the host is done before a back end would have opened. */
const LEAST_COMPILED_WORK = 500_000;

export type Fitter = <Result>(fitting: Fitting<Result>) => Promise<Result>;

/** `work` is the number of multiplications in one step of a fit. */
export async function withFitter<T>(
  work: number,
  { backend }: AnswerSettings,
  use: (run: Fitter) => Promise<T>,
): Promise<T> {
  if (work < LEAST_COMPILED_WORK) return use(async (fitting) => fitOnHost(fitting));
  const session = await openSession({ backend });
  try {
    return await use((fitting) => fitInSession(session, fitting, 0));
  } finally {
    await session.close();
  }
}
