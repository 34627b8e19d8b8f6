/** Attributes that a program for drawing or storing graphs adds, and that say nothing of the nodes. */
import type { Column } from "./column.js";
import { nameKey } from "./roles.js";

const DRAWING_NAMES = ["x", "y", "z", "r", "g", "b", "size", "radius", "color", "colour"];
const COLOUR = /^(?:#[\da-f]{3,8}|rgba?\(.*\))$/i;

/** Where a table has all of the first names, those of the second list are the tool's too. */
const TOOLS: readonly (readonly [proof: string[], others: string[]])[] = [
  // Cytoscape
  [["suid"], ["selected", "sharedname", "name", "hiddenlabel", "canonicalname"]],
  [["sharedname"], ["selected", "name"]],
  [
    ["positionx", "positiony"],
    ["selected", "selectable", "locked", "grabbable", "grabbed"],
  ],
  // The state of d3's simulation
  [
    ["vx", "vy"],
    ["x", "y", "z", "vz", "fx", "fy", "fz", "index"],
  ],
  // vis.js, and pyvis
  [
    ["shape", "color"],
    ["x", "y", "size", "title", "image", "font", "physics", "hidden"],
  ],
  // Gephi
  [["timeset"], []],
];
/** Those of graph-tool, igraph and graph databases. */
const PRIVATE_NAME = /^_(?:pos(?:\[\d\])?|nx_name|graphml_\w+|igraph_\w+|key|rev)$/;
const VIS_SHAPE = /^(?:dot|ellipse|circle|box|database|text|image|circularImage|icon)$/;

/** Positions and sizes that come with a colour describe a picture, which gives away the edges. */
export function drawingColumns(columns: readonly Column[]): Column[] {
  const named = columns.filter((column) => DRAWING_NAMES.includes(nameKey(column.name)));
  const keys = named.map((column) => nameKey(column.name));
  const hasChannels = ["r", "g", "b", "size"].every((key) => keys.includes(key));
  const hasColours = named.some((column) => COLOUR.test(column.cells[0] ?? ""));
  return hasChannels || hasColours ? named : [];
}

export function toolColumns(columns: readonly Column[]): Column[] {
  // A shape and a colour may well describe the things themselves.
  const telling = columns.filter(({ name, cells }) => name !== "shape" || VIS_SHAPE.test(cells[0]));
  const keys = new Set(telling.map(({ name }) => nameKey(name)));
  const own = TOOLS.filter(([proof]) => proof.every((key) => keys.has(key))).flat(2);
  return columns.filter(
    ({ name, asRelease1 }) =>
      !asRelease1 && (own.includes(nameKey(name)) || PRIVATE_NAME.test(name)),
  );
}
