import { type Html, markup, short, withCommas } from "./html.js";

const [WIDTH, HEIGHT] = [420, 210];
const [LEFT, RIGHT, TOP, BOTTOM] = [48, 404, 10, 184];
const MOST_POINTS = 300;

/** Round numbers from `low` to `high`, in steps of 1, 2 or 5 times a power of ten. */
function ticks(low: number, high: number): number[] {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

/** A long run is drawn in groups of steps: a line through their means, in a band of their range. */
function grouped(losses: readonly number[]) {
  const size = Math.ceil(losses.length / MOST_POINTS);
  return Array.from({ length: Math.ceil(losses.length / size) }, (_, k) => {
    const group = losses.slice(k * size, (k + 1) * size);
    const mean = group.reduce((sum, loss) => sum + loss) / group.length;
    const step = k * size + (group.length + 1) / 2;
    return { step, mean, low: Math.min(...group), high: Math.max(...group) };
  });
}

/** `firstStep` steps came before the first of `losses`. */
export function lossChart(losses: readonly number[], firstStep: number): Html {
  const groups = grouped(losses);
  const least = Math.min(...groups.map(({ low }) => low));
  const most = Math.max(...groups.map(({ high }) => high));
  const margin = Math.max(0.05 * (most - least), 1e-3 * Math.abs(most)) || 1;
  const [low, high] = [least - margin, most + margin];
  const x = (step: number) => (LEFT + ((RIGHT - LEFT) * step) / losses.length).toFixed(1);
  const y = (loss: number) => (BOTTOM - ((BOTTOM - TOP) * (loss - low)) / (high - low)).toFixed(1);
  const path = (side: "mean" | "low" | "high") =>
    groups.map((group) => `${x(group.step)},${y(group[side])}`);

  const rules = ticks(low, high).map(
    (loss) => markup`<path class="rule" d="M${LEFT} ${y(loss)}H${RIGHT}"/>
      <text x="${LEFT - 6}" y="${y(loss)}" dy="4" text-anchor="end">${short(loss)}</text>`,
  );
  const steps = ticks(firstStep, firstStep + Math.max(losses.length, 5))
    .filter((step) => step <= firstStep + losses.length)
    .map(
      (step) => markup`<text x="${x(step - firstStep)}" y="${BOTTOM + 18}"
        text-anchor="middle">${withCommas(step)}</text>`,
    );
  const line = path("mean");
  return markup`<svg class="loss" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img"
    aria-label="The loss by step">${rules}${steps}
    <polygon class="band" points="${[...path("high"), ...path("low").reverse()].join(" ")}"/>
    <polyline class="line" points="${[line[0], ...line].join(" ")}"/></svg>`;
}
