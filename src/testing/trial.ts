/** What the properties look at, whether it comes from a function, a layer or a method. */
import type { BackendName } from "../backends/engine.js";
import type { HostRandom } from "../data/core/host-random.js";
import type { InputGraph } from "../graph/create-graph.js";
import type { TypedGraph } from "../graph/typed/typed-graph.js";
import type { Node } from "../ir/node.js";
import type { PlainGraph } from "./arbitraries/plain-graph.js";
import type { Point } from "./point.js";

/** Nodes under the names that a report gives them. */
export type Named = ReadonlyMap<string, Node>;

/** Expressions, and the point at which to look at them. */
export interface Probe {
  readonly results: Named;
  /** What the results are differentiated for. */
  readonly variables: Named;
  /** The next values that a training step gives. */
  readonly updates?: Named;
  readonly point: Point;
}

/** A subject, built on one generated input. */
export interface Trial {
  /** The losses of each phase of a method, or the results of a function. */
  readonly objectives: readonly Probe[];
  /** What a user takes away: the embedding of a method, or the results of a function. */
  readonly outputs: Probe;
  /** What training would warn of before its first step. */
  readonly warnings?: readonly string[];
  /** Looks for the mistakes that show in the program. */
  mistakes?(): readonly string[];
  readonly graph?: {
    readonly tensors: InputGraph;
    readonly arrays: PlainGraph;
    readonly typed?: TypedGraph;
    /** A method for one graph may compare all its nodes, which a batch would change. */
    readonly isNeverBatched?: boolean;
  };
}

/** Why there is no verdict on this input, or on any. */
export interface Abstention {
  readonly outcome: "undecided" | "inapplicable";
  readonly reason: string;
}

export interface Violation {
  readonly outcome: "violated";
  /** Called once, for the smallest input, so it may take its time. */
  describe(): string;
}

export interface Confirmation {
  readonly outcome: "held";
  /** For each part that must be compared on some input, why it was not on this one. */
  readonly gaps?: ReadonlyMap<string, string | undefined>;
}

export type Verdict = Abstention | Violation | Confirmation;

export const held: Verdict = { outcome: "held" };
export const undecided = (reason: string): Verdict => ({ outcome: "undecided", reason });
export const inapplicable = (reason: string): Verdict => ({ outcome: "inapplicable", reason });
export const violated = (describe: () => string): Violation => ({ outcome: "violated", describe });

export const NEEDS_GRAPH = inapplicable("it takes no graph");

export interface PropertySettings {
  readonly order: number;
  readonly backends: readonly (BackendName | "auto")[];
}

export type Property = (
  trial: Trial,
  random: HostRandom,
  settings: PropertySettings,
) => Verdict | Promise<Verdict>;

export const probesOf = ({ objectives, outputs }: Trial): Probe[] => [
  ...new Set([...objectives, outputs]),
];

export const realOnly = (named: Named): Named =>
  new Map([...named].filter(([, node]) => node.dtype === "f32"));
