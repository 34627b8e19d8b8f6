import { nodeOf, type Tensor } from "../../dsl/tensor.js";
import type { Modules } from "../../dsl/tree.js";
import type { Names } from "../../dsl/types.js";
import type { Mode } from "../../graph/mode.js";
import type { Axis } from "../../ir/axis.js";
import { fail } from "../../ir/origin.js";
import type { Images } from "./pixels.js";

/** Sees the activations at a site, and gives those that the network goes on with. */
export type SiteHook = (site: string, z: Tensor) => Tensor;

export interface BackboneCall {
  /** Default: evaluation, in which batch norm uses its stored statistics. */
  readonly mode?: Mode;
  readonly at?: SiteHook;
}

/** An image network without its classifier, which can be read or changed at named sites. */
export interface Backbone {
  (images: Images, call?: BackboneCall): Tensor<["image", "feature"]>;
  readonly out: Axis<"feature">;
  /** "input", "stem", "block1", "block2", ...: the pixels, and then the output of each part. */
  readonly sites: readonly string[];
  /** Its normalisation layers. */
  norms(): Modules;
}

export const blockSite = (position: number): string => `block${position + 1}`;

export const siteNames = (blocks: readonly unknown[]): string[] => [
  "input",
  "stem",
  ...blocks.map((_, position) => blockSite(position)),
];

const namesOf = (z: Tensor): string => z.node.axes.map(({ name }) => name).join(", ");

/** Passes activations through the caller's hook, which may change lengths but no names. */
export const visitor =
  ({ at }: BackboneCall) =>
  <A extends Names>(site: string, z: Tensor<A>): Tensor<A> => {
    const next = at ? at(site, z) : z;
    nodeOf(site, next);
    if (namesOf(next) === namesOf(z)) return next as Tensor<A>;
    return fail(site, `the hook must return the axes [${namesOf(z)}], but gave ${next}`);
  };
