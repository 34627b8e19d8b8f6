import type { LoadedData } from "../../data/core/dataset.js";
import type { Domain, ScoreScale } from "./domain.js";
import { graphDemo, graphDomain } from "../graphs/domain.js";
import type { Method } from "../method.js";

/** That of a method on graphs follows from its members, since a user's copy may have changed them. */
export const domainOf = (form: Method): Domain => form.domain ?? graphDomain(form);

/** An RMSE is in the unit of its data, so it is shown with four digits of the untrained one. */
export function scaleOf(form: Method, metric?: { name: string; untrained: number }): ScoreScale {
  if (metric?.name !== "RMSE") return domainOf(form).scale;
  const decimals = 3 - Math.floor(Math.log10(metric.untrained || 1));
  return { isLowerBetter: true, decimals: Math.max(0, decimals) };
}

/** What a method runs on when it is given no data. */
export const demoData = (method?: Method): LoadedData =>
  (method ? domainOf(method) : graphDemo).example("demo", 0);

export const demoName = (method?: Method): string =>
  (method ? domainOf(method) : graphDemo).demoName;
