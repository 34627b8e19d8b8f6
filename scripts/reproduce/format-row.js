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

/** A "match" may be 1 point under the paper, or one published deviation if that is more. */
function verdict({ mark = "", paper }, { mean, untrained }, hasLearned) {
  if (mark !== "match" && mark !== "chase") return mark;
  const [figure, deviation = 0] = `${paper}`.split("±").map(parseFloat);
  const allowed = mark === "match" ? Math.max(1, deviation) : 2;
  const faults = [
    ...(figure - mean > allowed + 1e-9 ? [`${(figure - mean).toFixed(1)} short`] : []),
    ...(mark === "chase" && hasLearned && mean <= untrained ? ["not above untrained"] : []),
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

export function formatRow(name, number, row, { metric, seeds, steps, seconds }) {
  const figure = (value) => value.toFixed(Math.abs(metric.mean) < 1 ? 4 : 1);
  return line([
    `\`${name}\` ${number}`,
    basename(row.data),
    metric.protocol,
    seeds,
    metric.name,
    seeds > 1 ? `${figure(metric.mean)} ± ${figure(metric.std)}` : figure(metric.mean),
    figure(metric.untrained),
    row.paper ?? "",
    verdict(row, metric, steps > 0),
    duration(seconds),
    notes(row, metric),
  ]);
}
