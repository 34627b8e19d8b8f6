import { openSession } from "../../dsl/sessions/session.js";
import { Tensor } from "../../dsl/tensor.js";
import { BackendError } from "../../ir/errors.js";
import { assignmentsOf, jitter, mapElements, mapValues, valuesAt } from "../point.js";
import { inapplicable, probesOf, type Property, type Verdict } from "../trial.js";
import { agreement, F32 } from "./agreement.js";
import { withGradients } from "./with-gradients.js";

/** Compiled results and gradients equal those of the interpreter. */
export const backends: Property = async (trial, random, settings) => {
  const verdicts: Verdict[] = [];
  for (const plain of probesOf(trial)) {
    const full = withGradients({ ...plain, point: jitter(plain.point, random) }, random);
    const point = mapValues(full.point, (value, { dtype }) =>
      dtype === "f32" ? mapElements(value, Math.fround) : value,
    );
    const roots = [...full.results.values()];
    const expected = { how: "on the reference interpreter", values: valuesAt(point, roots) };
    for (const backend of settings.backends) {
      const lengths = Object.fromEntries(point.sizes);
      const session = await openSession({ backend, lengths }).catch((error: unknown) => {
        if (backend === "auto" && error instanceof BackendError) return error;
        throw error;
      });
      if (session instanceof BackendError) return inapplicable(session.message);
      const outputs = roots.map((node) => new Tensor(node));
      const running = session.evaluate(outputs, assignmentsOf(point));
      const values = await running.finally(() => session.close());
      const actual = { how: `on ${session.backend}`, values };
      verdicts.push(agreement({ ...full, point }, [expected, actual], F32));
    }
  }
  const withOutcome = (outcome: string) => verdicts.find((each) => each.outcome === outcome);
  return withOutcome("violated") ?? withOutcome("undecided") ?? verdicts[0];
};
