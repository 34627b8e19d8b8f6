/** A comparison as a page and as a table for other programs. */
import { textCell } from "../data/results/embeddings-csv.js";
import { markup, short } from "../report/html.js";
import { alertsOf, renderPage } from "../report/report.js";
import { withoutPaths } from "../report/without-paths.js";
import { barScale, cellsOf, choicesOf, type Comparison, headingOf } from "./comparison.js";
import { describeOptions } from "./search.js";

const CSV_HEADER = "method,kind,metric,mean,std,untrained,validation,seconds,chosen,error";

export function comparisonCsv({ results, metric }: Comparison): string {
  const rows = results.map((result) => {
    const { name, isBaseline, mean, std, untrained, validation, seconds, runs } = result;
    const figures = [mean, std, untrained, validation, seconds].map((value) =>
      value === undefined ? "" : short(value, 6),
    );
    const chosen = runs.flatMap(({ search }) => (search ? describeOptions(search.chosen) : []));
    const texts = [chosen.join("; "), result.error ?? ""].map(textCell);
    const kind = isBaseline ? "baseline" : "method";
    return [textCell(name), kind, textCell(metric), ...figures, ...texts].join(",");
  });
  return `${[CSV_HEADER, ...rows].join("\n")}\n`;
}

export function comparisonPage(comparison: Comparison): string {
  const [header, ...rows] = cellsOf(comparison).map((row) => row.map(withoutPaths));
  const share = barScale(comparison);
  const percent = (length: number) => `${(100 * length).toFixed(1)}%`;
  const bars = comparison.results.map(({ mean, std = 0, isBaseline }, k) => {
    if (mean === undefined) return false;
    const [low, high] = [share(mean - std), share(mean + std)];
    return markup`<span>${rows[k][0]}</span><div class="bar${!isBaseline && " trained"}">
      <div style="width:${percent(share(mean))}"></div>
      <i style="left:${percent(low)};width:${percent(high - low)}"></i></div><b>${rows[k][1]}</b>`;
  });
  const lines = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
  const choices = choicesOf(comparison).map((text) => markup`<li>${withoutPaths(text)}</li>`);
  const body = markup`${alertsOf(comparison.warnings)}<div class="comparison">
    <section><h2>Scores</h2><p>Bars start at 0. A line spans one deviation over the seeds to each side.</p>
    <div class="scores">${bars}</div></section>
    <section><h2>Figures</h2><table><tr>${header.map((name) => markup`<th>${name}</th>`)}</tr>
    ${lines}</table></section>
    ${choices.length > 0 && markup`<section><h2>Search</h2><ul>${choices}</ul></section>`}</div>`;
  const title = withoutPaths(`Methods on ${comparison.data}`);
  return renderPage(title, withoutPaths(headingOf(comparison)), body);
}
