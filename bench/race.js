/** Times several workers in turns, so that a slow spell of the machine hits all of them alike. */
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const WARM_UP_STEPS = 2;
const TURN_MS = 400;
/** Lets the threads of the last worker stop spinning. */
const PAUSE_MS = 250;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function startWorker([program, ...args]) {
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  // A worker that cannot start or has died is reported by its missing answer.
  child.on("error", () => child.stdout.destroy());
  child.stdin.on("error", () => {});
  return {
    async run(steps) {
      child.stdin.write(`${steps}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`This worker ended early: ${[program, ...args].join(" ")}`);
      return JSON.parse(value);
    },
    stop: () => child.kill(),
  };
}

/** `commands` maps names to worker commands. Gives each one's median step and peak memory. */
export async function race(commands, rounds) {
  const entrants = [];
  try {
    for (const [name, command] of Object.entries(commands)) {
      const entrant = { name, worker: startWorker(command), times: [] };
      entrants.push(entrant);
      const { ms } = await entrant.worker.run(WARM_UP_STEPS);
      entrant.stepsPerTurn = Math.ceil(TURN_MS / ms.at(-1));
    }
    for (let round = 0; round < rounds; round++) {
      for (const entrant of entrants) {
        await sleep(PAUSE_MS);
        const { ms, peakMb, loss } = await entrant.worker.run(entrant.stepsPerTurn);
        if (loss != null && !Number.isFinite(loss)) throw new Error(`${entrant.name} diverged.`);
        entrant.times.push(...ms);
        entrant.peakMb = peakMb;
      }
    }
    return entrants.map(({ name, times, peakMb }) => ({ name, ms: median(times), peakMb }));
  } finally {
    for (const { worker } of entrants) worker.stop();
  }
}
