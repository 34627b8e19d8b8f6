import progress from "cli-progress";
import type { Progress } from "../train/loop.js";

const LOG_INTERVAL_MS = 10_000;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** A bar on a terminal, and an occasional line in a log. */
export function progressBar(title: string): { update(progress: Progress): void; stop(): void } {
  const bar = new progress.SingleBar({
    format: "{title} [{bar}] {value}/{total}  loss {loss}  {left}",
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: LOG_INTERVAL_MS,
  });
  const shownFrom = performance.now() + (process.stderr.isTTY ? 0 : LOG_INTERVAL_MS);
  let first: { step: number; time: number } | undefined;
  return {
    update({ step, steps, loss }) {
      const time = performance.now();
      first ??= { step, time };
      const seconds = ((steps - step) * (time - first.time)) / (step - first.step) / 1000;
      const left = seconds > 0 ? `${duration(seconds)} left` : "";
      const fields = { title, loss: loss.toFixed(4), left };
      if (bar.isActive) bar.update(step, fields);
      else if (time >= shownFrom) bar.start(steps, step, fields);
    },
    stop: () => bar.stop(),
  };
}
