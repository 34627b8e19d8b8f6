/** What makes a run the run that it is, and how another plan differs. */
import { hashOf } from "../data/results/content-hash.js";
import { described } from "../dsl/checks.js";
import { changedParts } from "./fingerprint.js";
import type { RunPlan } from "./record.js";

/** The settings that `protocol` puts into words. */
function protocolOf({ split, svm, corrupt = {}, holdsOutEdges }: RunPlan) {
  const noise = Object.fromEntries(Object.entries(corrupt).filter(([, rate]) => rate));
  return { split, svm, noise, holdsOutEdges };
}

/** For a run that starts. It is stored, so nothing that a later release adds here reaches that run. */
export function newIdentity(plan: RunPlan): string {
  const { method, options, seed, task, evaluate, sampling, structure, pretrained, from, data } =
    plan;
  const inputs = [pretrained?.sha256, from?.sha256, Object.values(data.parts)];
  return hashOf([
    { method, options, seed, task, evaluate, sampling, structure },
    protocolOf(plan),
    inputs,
  ]);
}

/** What must not change when a run is resumed, under the names that a message uses. */
function settingsOf(plan: RunPlan): Record<string, unknown> {
  const options = Object.entries(plan.options);
  return {
    ...Object.fromEntries(options.map(([name, value]) => [`the option ${name}`, value])),
    "the seed": plan.seed,
    "the task": plan.task,
    "the metric": plan.metric,
    "the protocol": plan.protocol,
    scoring: plan.evaluate ? "on" : "off",
    "the batch size": plan.sampling?.batchSize,
    "the fanout": plan.sampling?.fanout,
    "the hash of the pretrained weights": plan.pretrained?.sha256,
    "the identity of the run to start from": plan.from?.sha256,
    "fitting positions and roles": plan.structure ? "on" : "off",
  };
}

const LONGEST_SHOWN = 80;

function shown(value: unknown): string {
  if (value === undefined) return "not set";
  return `${value}`.length > LONGEST_SHOWN ? described(value) : `${value}`;
}

/** Each way in which a plan is not the saved one, as a clause. */
export function differences(saved: RunPlan, plan: RunPlan): string[] {
  if (saved.method !== plan.method) {
    return [`the method was ${shown(saved.method)} and is ${shown(plan.method)}`];
  }
  // A protocol's words count only where its settings differ, as they do once a default is spelt out.
  const isSameProtocol = hashOf(protocolOf(saved)) === hashOf(protocolOf(plan));
  const protocol = isSameProtocol ? plan.protocol : saved.protocol;
  const [was, is] = [settingsOf({ metric: plan.metric, ...saved, protocol }), settingsOf(plan)];
  const settings = Object.keys({ ...was, ...is })
    .filter((name) => `${was[name]}` !== `${is[name]}`)
    .map((name) => `${name} was ${shown(was[name])} and is ${shown(is[name])}`);
  const changed = changedParts(saved.data, plan.data);
  if (changed.length === 0) return settings;
  const { path = saved.data.name } = saved.data;
  const isReadAnew = saved.data.loadOptions?.rules === "1.0" && !plan.data.loadOptions?.rules;
  const how = isReadAnew ? ' as release 1.0 read it (--rules 1.0, or rules: "1.0")' : "";
  return [`the data has other ${changed.join(", ")} than ${path} had${how}`, ...settings];
}
