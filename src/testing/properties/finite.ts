import { explainNonFinite } from "../../backends/reference/non-finite.js";
import type { Node } from "../../ir/node.js";
import { settingAt } from "../point.js";
import { held, probesOf, type Property, violated } from "../trial.js";
import { withGradients } from "./with-gradients.js";

/** Results, gradients and updates are finite in f32, at the parameters' true starting values. */
export const finite: Property = (trial, random) => {
  for (const probe of probesOf(trial)) {
    const { results, updates = [], point } = withGradients(probe, random);
    const named = [...results, ...updates];
    const causeIn = (nodes: readonly Node[]): string | undefined =>
      explainNonFinite(nodes, settingAt(point), { inF32: true });
    if (!causeIn(named.map(([, node]) => node))) continue;
    return violated(() => {
      const [name, node] = named.find(([, each]) => causeIn([each]))!;
      return `${name} is not finite.\nThe cause: ${causeIn([node])}.`;
    });
  }
  return held;
};
