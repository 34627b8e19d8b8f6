import { type Html, markup, withCommas } from "./html.js";
import type { Survey } from "./survey.js";

/** What colours the points: classes, or ranges of a number. */
export interface Groups {
  /** Such as "label". */
  readonly title: string;
  readonly names: readonly string[];
  /** The group of each row, or -1 for none. */
  readonly of: Int32Array;
  /** Whether the groups are steps of a scale. */
  readonly ordered?: boolean;
}

const [WIDTH, HEIGHT, MARGIN] = [720, 600, 16];
const NO_GROUP = "#a3a9b3";
// prettier-ignore
const PALETTE = [
  "#3b6fd4", "#f08c1b", "#2fa36b", "#dc4a4a", "#9561d1", "#22b3c7", "#e36db4", "#94623c",
  "#a8b520", "#1f4a7a", "#f2c230", "#7d1f4e",
];

interface Entry {
  readonly group: number;
  readonly name: string;
  readonly colour: string;
  readonly count: number;
}

/** From violet through green to amber, visible on a light and on a dark page. */
const scaleColour = (share: number): string =>
  `hsl(${Math.round(245 - 205 * share)} 65% ${Math.round(46 + 64 * (share - 0.5) ** 2 - 8 * share)}%)`;

/** The largest groups get a colour each. The rest share one entry with the rows that have none. */
function legendOf({ names, of, ordered }: Groups): Entry[] {
  const counts = new Int32Array(names.length);
  for (const group of of) if (group >= 0) counts[group]++;
  const present = [...names.keys()].filter((group) => counts[group] > 0);
  const largest = present.toSorted((a, b) => counts[b] - counts[a]).slice(0, PALETTE.length);
  const entries = largest
    .sort((a, b) => a - b)
    .map((group, k) => {
      const colour = ordered ? scaleColour(k / Math.max(largest.length - 1, 1)) : PALETTE[k];
      return { group, name: names[group], colour, count: counts[group] };
    });
  const count = entries.reduce((rest, entry) => rest - entry.count, of.length);
  const name = present.length > largest.length ? "all others" : "none";
  return count > 0 ? [...entries, { group: -1, name, colour: NO_GROUP, count }] : entries;
}

/** Fits the points into the picture with one scale for both axes. */
function fitted({ points, spread }: Survey): string[][] {
  const sides = [WIDTH, HEIGHT];
  const ranges = [0, 1].map((k) => {
    const values = points.map((point) => point[k]);
    return [Math.min(...values), Math.max(...values)];
  });
  // Collapsed rows are drawn at the scale of their length, so that rounding noise stays a dot.
  const least = spread.collapse ? 2 : 1e-9;
  const scale = Math.min(
    ...ranges.map(([low, high], k) => (sides[k] - 2 * MARGIN) / Math.max(high - low, least)),
  );
  return points.map((point) =>
    ranges.map(([low, high], k) =>
      (sides[k] / 2 + scale * (point[k] - (low + high) / 2)).toFixed(1),
    ),
  );
}

export function mapChart(survey: Survey, ids: readonly string[], groups?: Groups): Html {
  const legend = groups ? legendOf(groups) : [];
  const entryOf = new Map(legend.map((entry) => [entry.group, entry]));
  const radius = Math.max(1.8, Math.min(7, 130 / Math.sqrt(survey.rows.length))).toFixed(1);
  const circles = fitted(survey).map(([x, y], k) => {
    const row = survey.rows[k];
    const group = groups?.of[row] ?? -1;
    const entry = entryOf.get(group) ?? entryOf.get(-1);
    const detail = groups && group >= 0 && `${groups.title}: ${groups.names[group]}`;
    const place = markup`cx="${x}" cy="${y}" r="${radius}" fill="${entry?.colour ?? PALETTE[0]}"`;
    const about = markup`data-id="${ids[row]}" data-detail="${detail}" data-group="${entry?.group}"`;
    return markup`<circle ${place} ${about}/>`;
  });
  const keys = legend.map(
    ({ group, name, colour, count }) => markup`<button data-group="${group}" aria-pressed="false">
      <i style="background:${colour}"></i><span>${name}</span><small>(${withCommas(count)})</small>
      </button>`,
  );
  return markup`<div class="plot"><svg id="map" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img"
    aria-label="A map of the embeddings">${circles}<g id="marks"></g></svg>
    <div id="tip" hidden><b></b><span></span></div>
    </div>${groups && markup`<div id="legend"><em>${groups.title}</em>${keys}</div>`}`;
}
