import { described, requireKnown } from "../../dsl/checks.js";
import { type AnyTensor, Tensor } from "../../dsl/tensor.js";
import { type Modules, variablesOf, walk } from "../../dsl/tree.js";
import { state, type Update, Variable } from "../../dsl/variable.js";
import * as ir from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { fail } from "../../ir/origin.js";
import { substitute } from "../../ir/traverse.js";
import { layer } from "../layer.js";
import { type Schedule, valueAt } from "./schedules.js";

/** Gives an average's updates from the next value of each parameter. */
type Follower = (nextOf: (parameter: Variable) => Tensor) => Update[];

const followers = new WeakMap<object, Follower>();

export const followersIn = (modules: Modules): Follower[] =>
  [...walk(modules).keys()].flatMap((module) => followers.get(module) ?? []);

/**
 * A twin of `online` that takes no gradient. After each step its weights φ become
 * decay · φ + (1 - decay) · θ. List it among the modules. It starts as a copy, or as a fresh draw.
 */
export function movingAverage<Args extends unknown[], Out extends AnyTensor>(
  online: (...args: Args) => Out,
  decay: Schedule,
  options: { start?: "copy" | "fresh" } = {},
): (...args: Args) => Out {
  requireKnown("movingAverage", options, ["start"]);
  const { start = "copy" } = options;
  if (start !== "copy" && start !== "fresh") {
    fail("movingAverage", `${described(start)} is none of: copy, fresh`);
  }
  const pairs = [...variablesOf(online)].map(([path, original]) => {
    const { node } = original;
    const startsAs = start === "copy" ? node : undefined;
    const twin = new Variable(ir.leaf({ ...node.op.leaf, role: "state", startsAs }, node));
    return { path, original, twin };
  });
  if (!pairs.some(({ original }) => original.role === "parameter")) {
    const advice = "pass a layer, or list the function's parts with layer({ ... }, apply)";
    fail("movingAverage", `the function carries no parameters to average; ${advice}`);
  }
  if (typeof decay !== "function" && !(decay >= 0 && decay <= 1)) {
    fail("movingAverage", `the decay must be from 0 to 1, but is ${described(decay)}`);
  }
  const step = state([], 0, "i32");

  const apply = (...args: Args): Out => {
    // What the arguments were computed from keeps its own weights.
    const given = [...walk(args).keys()].filter((value) => value instanceof Tensor);
    const replacements = new Map<Node, Node>(given.map(({ node }) => [node, node]));
    for (const { original, twin } of pairs) replacements.set(original.node, twin.node);
    const [output] = substitute([online(...args).node], replacements);
    return new Tensor(ir.stopGradient(output)) as AnyTensor as Out;
  };
  const average = Object.fromEntries(pairs.map(({ path, twin }) => [path, twin]));
  const target = layer({ average, step }, apply);

  followers.set(target, (nextOf) => {
    const pull = valueAt(decay, step.toF32()).neg().add(1);
    const learned = pairs.filter(({ original }) => original.role === "parameter");
    const moves = learned.map(({ original, twin }) => {
      const gap = nextOf(original as Variable).sub(twin);
      return twin.becomes(twin.add(gap.mul(pull)));
    });
    return [...moves, step.becomes(step.add(1))];
  });
  return target;
}
