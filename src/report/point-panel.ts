/**
 * The panel that a click on the map fills, and the data for it. A node is given by the number of its
 * point, or by the number of points plus its place in `unmapped`. Both together fit in 16 bits.
 */
import { type EdgeList, presentEdges } from "../data/core/edges.js";
import { Html, markup } from "./html.js";
import type { Survey } from "./survey.js";

/** Of a hub's neighbours, so many are listed. One that is not on the map costs its whole id. */
const [MOST_LISTED, MOST_UNMAPPED] = [24, 3];

const base64 = ({ buffer }: Uint16Array | Int8Array): string =>
  btoa(Array.from(new Uint8Array(buffer), (byte) => String.fromCharCode(byte)).join(""));

/** The nodes that an edge in either direction joins to each point. */
function neighboursOf(pointOf: Int32Array, points: number, { source, target }: EdgeList) {
  const neighbours = Array.from({ length: points }, () => new Set<number>());
  for (let edge = 0; edge < source.length; edge++) {
    const from = source[edge];
    const to = target[edge];
    if (from === to) continue;
    if (pointOf[from] >= 0) neighbours[pointOf[from]].add(to);
    if (pointOf[to] >= 0) neighbours[pointOf[to]].add(from);
  }
  return neighbours;
}

function neighbourLists({ rows }: Survey, ids: readonly string[], edges: EdgeList) {
  const pointOf = new Int32Array(ids.length).fill(-1);
  rows.forEach((node, point) => (pointOf[node] = point));
  const all = neighboursOf(pointOf, rows.length, presentEdges(edges));
  const unmapped: string[] = [];
  const numberOf = pointOf.slice();
  const lists = all.map((nodes) => {
    const mapped = [...nodes].filter((node) => pointOf[node] >= 0);
    const others = [...nodes].filter((node) => pointOf[node] < 0).slice(0, MOST_UNMAPPED);
    return [...mapped, ...others].slice(0, MOST_LISTED).map((node) => {
      if (numberOf[node] < 0) numberOf[node] = rows.length + unmapped.push(ids[node]) - 1;
      return numberOf[node];
    });
  });
  return {
    degrees: all.map(({ size }) => size),
    listed: lists.map(({ length }) => length),
    neighbours: base64(Uint16Array.from(lists.flat())),
    unmapped,
  };
}

export function pointPanel(survey: Survey, ids: readonly string[], edges?: EdgeList): Html {
  const { count, points, cosines } = survey.similar;
  const related = {
    count,
    similar: base64(Uint16Array.from(points)),
    percents: base64(Int8Array.from(cosines, (cosine) => Math.round(100 * cosine))),
    ...(edges && neighbourLists(survey, ids, edges)),
  };
  // Without "<", no id can end the script or open a comment in it.
  const json = new Html(JSON.stringify(related).replaceAll("<", "\\u003c"));
  const neighbours = markup`<div><h3>Neighbours in the graph <small id="degree"></small></h3>
    <ul id="neighbours"></ul></div>`;
  const among = survey.rows.length < ids.length && ", among those on the map";
  return markup`<div id="panel" aria-live="polite" hidden><b id="selected"></b><small id="detail"></small>
    <div>${edges && neighbours}<div><h3 class="alike">Most similar <small>by cosine${among}</small></h3>
    <ul id="similar"></ul></div></div></div>
    <script type="application/json" id="related">${json}</script>`;
}
