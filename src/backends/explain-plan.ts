import { type LaunchStep, launchesOf, type Plan } from "../compiler/plan.js";
import { typeText } from "../ir/node.js";
import { libraryLine, userLine } from "../ir/origin.js";
import { operationText, printProgram } from "../ir/print.js";
import { rootsOf } from "../ir/program.js";
import type { Device } from "./device.js";
import type { Explanation, KernelReport } from "./explanation.js";
import type { SizedPlan } from "./sized-plan.js";

export function titleOf({ computes: [main, ...others] }: LaunchStep): string {
  const name = main.op.kind === "alias" ? "copy" : operationText(main).replace(/\{.*\}/, "");
  return `${name} → ${typeText(main)}${others.length > 0 ? ` +${others.length}` : ""}`;
}

/** One report for each launch step, summed over the blocks that it runs for. */
export function reportKernels(
  plan: Plan,
  sized: SizedPlan<LaunchStep>,
  stage: KernelReport["stage"],
  device: Device,
): Map<LaunchStep, KernelReport> {
  const steps = stage === "setup" ? plan.setup : plan.steps;
  const reports = new Map<LaunchStep, KernelReport>();
  for (const launch of sized.unroll(steps)) {
    if (launch.kind === "host") continue;
    const { step } = launch;
    const { origin } = step.computes[0];
    const soFar = reports.get(step) ?? {
      title: titleOf(step),
      stage,
      line: userLine(origin),
      libraryLine: libraryLine(origin),
      launches: 0,
      flops: 0,
      bytes: 0,
      source: device.print(plan.kernels[step.kernel]),
    };
    reports.set(step, {
      ...soFar,
      launches: soFar.launches + 1,
      flops: soFar.flops + launch.flops,
      bytes: launch.bytes.reduce((sum, bytes) => sum + bytes, soFar.bytes),
    });
  }
  return reports;
}

export function explainPlan(plan: Plan, sized: SizedPlan<LaunchStep>, device: Device): Explanation {
  const stored = sized.storedNodes();
  const buffers = stored.map((node) => ({ type: typeText(node), bytes: sized.bytesOf(node) }));
  const stages = ["setup", "step"] as const;
  return {
    ir: printProgram(rootsOf(plan.program)),
    kernels: launchesOf(plan.steps).length,
    unfusedKernels: plan.unfusedKernels,
    plannedBytes: sized.plannedBytes(),
    largestBufferBytes: buffers[0]?.bytes ?? 0,
    buffers,
    schedule: stages.flatMap((stage) => [...reportKernels(plan, sized, stage, device).values()]),
  };
}
