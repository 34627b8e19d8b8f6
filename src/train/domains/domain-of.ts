import type { LoadedData } from "../../data/core/dataset.js";
import type { Domain } from "./domain.js";
import { graphDemo, graphDomain } from "../graphs/domain.js";
import type { Method } from "../method.js";

/** That of a method on graphs follows from its members, since a user's copy may have changed them. */
export const domainOf = (form: Method): Domain => form.domain ?? graphDomain(form);

/** What a method runs on when it is given no data. */
export const demoData = (method?: Method): LoadedData =>
  (method ? domainOf(method) : graphDemo).example("demo", 0);

export const demoName = (method?: Method): string =>
  (method ? domainOf(method) : graphDemo).demoName;
