import progress from "cli-progress";
import type { Progress } from "../train/loop.js";

const LOG_INTERVAL_MS = 10_000;

/** A bar on a terminal, and an occasional line in a log. */
export function progressBar(title: string): { update(progress: Progress): void; stop(): void } {
  const bar = new progress.SingleBar({
    format: "{title} [{bar}] {value}/{total}  loss {loss}  {eta_formatted} left",
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: LOG_INTERVAL_MS,
  });
  const shownFrom = performance.now() + (process.stderr.isTTY ? 0 : LOG_INTERVAL_MS);
  return {
    update({ step, steps, loss }) {
      const fields = { title, loss: loss.toFixed(4) };
      if (bar.isActive) bar.update(step, fields);
      else if (performance.now() >= shownFrom) bar.start(steps, step, fields);
    },
    stop: () => bar.stop(),
  };
}
