import { basename } from "node:path";

const COLUMNS = [
  "Row",
  "Data",
  "Protocol",
  "Seeds",
  "Metric",
  "Ours",
  "Untrained",
  "Paper",
  "Mark",
  "CPU time a seed",
  "Notes",
];

const line = (cells) =>
  `| ${cells.map((cell) => `${cell}`.replace(/[\\|<]/g, "\\$&").replace(/\s+/g, " ")).join(" | ")} |`;

export const HEADER = [line(COLUMNS), line(COLUMNS.map(() => "---"))].join("\n");

const isLowerBetter = (metric) => /MMD/.test(metric.name);
/** Scores so far below 100 that points mean nothing for them. */
const isSmall = (metric) => /MMD|^HR@/.test(metric.name);

function figureText(metric, value) {
  if (Math.abs(metric.mean) < 1) return value.toFixed(4);
  return value.toFixed(isSmall(metric) ? 2 : 1);
}

/**
 * A "match" may be 1 point under the paper, or one published deviation if that is more. A "chase" may
 * be 2 points under, or for small scores a fifth of the figure.
 */
function allowance(mark, metric, figure, deviation) {
  if (isSmall(metric)) return mark === "match" ? deviation : figure / 5;
  return mark === "match" ? Math.max(1, deviation) : 2;
}

function verdict({ mark = "", paper }, metric, hasLearned) {
  if (mark !== "match" && mark !== "chase") return mark;
  const [figure, deviation = 0] = `${paper}`.split("±").map(parseFloat);
  const shortOf = (other) => (isLowerBetter(metric) ? metric.mean - other : other - metric.mean);
  const isShort = shortOf(figure) > allowance(mark, metric, figure, deviation) + 1e-9;
  const gap = isSmall(metric) ? figureText(metric, shortOf(figure)) : shortOf(figure).toFixed(1);
  const isIdle = mark === "chase" && hasLearned && shortOf(metric.untrained) >= 0;
  const faults = [
    ...(isShort ? [`${gap} short`] : []),
    ...(isIdle ? [`not ${isLowerBetter(metric) ? "below" : "above"} untrained`] : []),
  ];
  return `${mark}: ${faults.join(", ") || "met"}`;
}

const duration = (seconds) =>
  seconds < 120 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;

function notes({ method, options = {}, show = [], note }, { extra }) {
  const settings = Object.entries(options).map(([name, value]) => `${name}=${value}`);
  const command = [...(method ? [method] : []), ...settings].join(" ");
  const figures = show.map(
    (name) => `${name} ${[extra[name] ?? "not reported"].flat().join(", ")}`,
  );
  return [command && `\`${command}\``, ...figures, note].filter(Boolean).join("; ");
}

/** The mark "baseline: NAME" asks for the score that the task gives its simple baseline of that name. */
function scoreCells({ mark = "" }, metric, seeds) {
  const baseline = /^baseline: (.+)/.exec(mark)?.[1];
  const mean = baseline ? metric.extra[`${baseline} ${metric.name}`] : metric.mean;
  if (mean === undefined) throw new Error(`The run reports no ${metric.name} for ${baseline}.`);
  const figure = (value) => figureText({ ...metric, mean }, value);
  if (baseline) return [figure(mean), ""];
  return [
    seeds > 1 ? `${figure(mean)} ± ${figure(metric.std)}` : figure(mean),
    figure(metric.untrained),
  ];
}

export function formatRow(name, number, row, { metric, seeds, steps, seconds }) {
  return line([
    `\`${name}\` ${number}`,
    basename(row.data),
    metric.protocol,
    seeds,
    metric.name,
    ...scoreCells(row, metric, seeds),
    row.paper ?? "",
    verdict(row, metric, steps > 0),
    duration(seconds),
    notes(row, metric),
  ]);
}
