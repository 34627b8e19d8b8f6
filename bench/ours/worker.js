/** worker.js WORKLOAD BACKEND [DATA]: for each line "N" of input, times N steps. */
import { createInterface } from "node:readline";
import { workloads } from "./workloads.js";

const [workload, backend, data] = process.argv.slice(2);
const step = await workloads[workload](backend, data);
for await (const line of createInterface({ input: process.stdin })) {
  const ms = [];
  let loss;
  for (let left = Number(line); left > 0; left--) {
    const start = performance.now();
    loss = await step();
    ms.push(performance.now() - start);
  }
  console.log(
    JSON.stringify({ ms, loss, peakMb: Math.round(process.resourceUsage().maxRSS / 1024) }),
  );
}
