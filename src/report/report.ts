/** The report of a run: one HTML file that needs no other file and no network. */
import type { EdgeList } from "../data/core/edges.js";
import { PERCENT, type ScoreScale } from "../train/domains/domain.js";
import type { Metric } from "../train/train.js";
import { Html, markup, short, withCommas } from "./html.js";
import { lossChart } from "./loss-chart.js";
import { type Groups, mapChart } from "./map-chart.js";
import { pointPanel } from "./point-panel.js";
import { PAGE_SCRIPT } from "./page-script.js";
import { PAGE_STYLE } from "./page-style.js";
import type { Survey } from "./survey.js";
import { withoutPaths } from "./without-paths.js";

type Facts = Readonly<Record<string, string | number | boolean | readonly number[]>>;

export interface ReportContent {
  readonly title: string;
  readonly summary: string;
  /** The losses of each phase of training. */
  readonly losses: readonly (readonly number[])[];
  readonly metric?: Metric;
  readonly scale?: ScoreScale;
  /** A sentence on the score. */
  readonly remark?: string;
  readonly embeddings?: {
    survey: Survey;
    ids: readonly string[];
    groups?: Groups;
    /** Present where the rows are the nodes of a graph. */
    edges?: EdgeList;
  };
  readonly run: Facts;
  readonly options: Facts;
  /** What was merged, dropped or assumed. */
  readonly notes: readonly string[];
  readonly warnings?: readonly string[];
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

function factList(facts: Facts): Html {
  const textOf = (value: string | number | boolean) =>
    typeof value === "number" ? short(value) : withoutPaths(String(value));
  const entries = Object.entries(facts).map(
    ([name, value]) => markup`<dt>${name}</dt><dd>${[value].flat().map(textOf).join(", ")}</dd>`,
  );
  return markup`<dl>${entries}</dl>`;
}

function scoreSection({ metric, scale = PERCENT, remark }: ReportContent): Html {
  if (!metric) return markup`<section><h2>Score</h2><p>This run was not scored.</p></section>`;
  const { name, protocol, test, untrained, rawFeatures, baseline, validation, extra } = metric;
  const scores = Object.entries({
    Trained: test,
    Untrained: untrained,
    ...(baseline && { [`Baseline: ${baseline.name}`]: baseline.test }),
    "Raw features": rawFeatures,
  });
  const largest = Math.max(...scores.map(([, score]) => score ?? 0));
  const { isLowerBetter, decimals: digits } = scale;
  const full = isLowerBetter ? largest || 1 : Math.max(largest, 100);
  const bars = scores.map(
    ([label, score], k) =>
      score !== undefined &&
      markup`<span>${label}</span><div class="bar${k === 0 && " trained"}">
        <div style="width:${short((100 * Math.max(score, 0)) / full)}%"></div></div>
        <b>${score.toFixed(digits)}</b>`,
  );
  return markup`<section><h2>Score</h2><p>Test ${name}, by the protocol “${withoutPaths(protocol)}”.
    ${isLowerBetter ? "Lower" : "Higher"} is better.</p>
    <div class="scores">${bars}</div>${remark && markup`<p>${remark}</p>`}
    ${factList({ ...(validation !== undefined && { validation }), ...extra })}</section>`;
}

function lossSection(phases: ReportContent["losses"]): Html {
  let steps = 0;
  const charts = phases.map((losses, k) => {
    if (losses.length === 0) return false;
    const [first, last] = [losses[0], losses[losses.length - 1]].map((loss) => short(loss));
    const chart = losses.length > 1 && lossChart(losses, steps);
    steps += losses.length;
    return markup`<p>${phases.length > 1 ? `Phase ${k + 1}: from` : "From"} ${first} to ${last}
      by step ${withCommas(steps)}.</p>${chart}`;
  });
  const content = steps > 0 ? charts : markup`<p>No step of training was made.</p>`;
  return markup`<section><h2>Loss</h2>${content}</section>`;
}

function mapSection({
  survey,
  ids,
  groups,
  edges,
}: NonNullable<ReportContent["embeddings"]>): Html {
  const shown = survey.rows.length;
  const which = shown < ids.length ? `a random ${withCommas(shown)} of the` : "all";
  const reading =
    survey.method === "UMAP"
      ? "Points that lie together are alike; the gaps between groups mean little."
      : "The axes are the two directions of most variance.";
  return markup`<section><div class="heading"><h2>Embeddings</h2><small id="matches"></small>
    <input id="search" type="search" placeholder="Find an id" aria-label="Find an id"></div>
    <p>${survey.method} of ${which} ${withCommas(ids.length)} embeddings. ${reading}
    Click on one to see ${edges && "its neighbours and "}those most like it.</p>
    ${mapChart(survey, ids, groups)}${pointPanel(survey, ids, edges)}
    <script type="module">${new Html(PAGE_SCRIPT)}</script></section>`;
}

/** A whole page, which needs no other file and may ask for none. */
export const renderPage = (title: string, summary: string, body: Html): string =>
  markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${title}</title><style>${new Html(PAGE_STYLE)}</style></head>
<body><header><h1>${title}</h1><p>${summary}</p></header>
${body}</body></html>
`.source;

export const alertsOf = (warnings: readonly string[]): Html[] =>
  warnings.map((text) => markup`<p class="warning" role="alert">${withoutPaths(text)}</p>`);

export function renderReport(content: ReportContent): string {
  const { summary, embeddings, warnings = [] } = content;
  const [title, ...notes] = [content.title, ...content.notes].map(withoutPaths);
  const noteList = markup`<ul>${notes.map((note) => markup`<li>${note}</li>`)}</ul>`;
  const body = markup`${alertsOf(warnings)}
<main><div class="column">${embeddings ? mapSection(embeddings) : lossSection(content.losses)}
${notes.length > 0 && markup`<section id="notes"><h2>Notes on the data</h2>${noteList}</section>`}</div>
<div class="column">${scoreSection(content)}${embeddings && lossSection(content.losses)}
<section><h2>Run</h2>${factList(content.run)}</section>
<section><h2>Options</h2>${factList(content.options)}</section></div></main>`;
  return renderPage(title, summary, body);
}
