import progress from "cli-progress";
import type { CheckProgress } from "../testing/report.js";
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

const CHECK_INTERVAL_MS = 5000;

/**
 * One line that is rewritten on a terminal. A log gets a line every few seconds and, unless it is to
 * be `quiet`, one for each property.
 */
export function checkProgress(quiet = false): { update(now: CheckProgress): void; stop(): void } {
  const { stderr } = process;
  const startedAt = performance.now();
  let last = { title: "", time: startedAt };
  const stop = (): void => void (stderr.isTTY && stderr.write("\r\x1b[K"));
  function update({ property, form, stage, input, inputs }: CheckProgress): void {
    const time = performance.now();
    const title = `checking ${property}${form ? ` on ${form}` : ""}`;
    const doing = {
      ordinary: `input ${input} of ${inputs}`,
      extreme: `extreme input ${input} of ${inputs}`,
      shrinking: "shrinking an input that fails",
    }[stage];
    const line = `${title}: ${doing} (${Math.round((time - startedAt) / 1000)} s)`;
    if (stderr.isTTY)
      return void stderr.write(`\r\x1b[K${line.slice(0, (stderr.columns || 80) - 1)}`);
    if ((quiet || title === last.title) && time < last.time + CHECK_INTERVAL_MS) return;
    last = { title, time };
    stderr.write(`${line}\n`);
  }
  return { update, stop };
}
