/** The memory and the processor time of this process. */
import { existsSync, readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";

/** Compiling makes much short-lived garbage, for which V8 would keep 25 MB for the rest of a run. */
export const keepYoungHeapSmall = (): void => setFlagsFromString("--semi-space-growth-factor=1");

const STATUS = "/proc/self/status";

/** On Linux, `maxRSS` starts from the peak of the parent process, so the kernel's own count is read. */
export function peakMegabytes(): number {
  const own = existsSync(STATUS) ? /^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, "utf8")) : null;
  return Math.round(Number(own?.[1] ?? process.resourceUsage().maxRSS) / 1024);
}

/** Summed over all threads. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return Math.round((user + system) / 1e4) / 100;
}
