import { openNativeDevice } from "../../src/backends/native/device.js";
import { PlanEngine } from "../../src/backends/plan-engine.js";
import { Session } from "../../src/dsl/sessions/session.js";
import { withoutBuilds } from "../support/checked-device.js";

export const native = await openNativeDevice();

/** A session that plans programs and can explain them, but builds no code. */
export const planner = ({ device = native, limits = {}, ...options } = {}) =>
  new Session(new PlanEngine(withoutBuilds(device), limits), options);

export const planOf = async (outputs, { updates, ...options } = {}) =>
  (await planner(options).compile({ outputs, updates })).explain();

/** How often an operation occurs in the optimised IR. */
export const occurrences = ({ ir }, operation) =>
  ir.split("\n").filter((line) => new RegExp(`= (partial )?${operation}\\b`).test(line)).length;

export const flopsOf = ({ schedule }, title = /./) =>
  schedule.filter((kernel) => title.test(kernel.title)).reduce((sum, { flops }) => sum + flops, 0);
