import type { Dataset, DenseMatrix } from "arcgrad";
import { extent, freshSurface } from "./canvas.js";

/** Okabe and Ito's colours, which stay apart under colour blindness. */
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
const MARGIN = 20;
const MOST_EDGES = 6000;

export type Spot = readonly [x: number, y: number];

/** Draws each node at its point, over its edges, and gives where they are on the canvas. */
export function drawMap(canvas: HTMLCanvasElement, data: Dataset, points: DenseMatrix): Spot[] {
  const { pen, width, height, colour } = freshSurface(canvas);
  const [xs, ys] = [width, height].map((length, side) => {
    const values = points.values.filter((_, at) => at % 2 === side);
    const { low, span } = extent(values);
    return values.map((value) => MARGIN + ((value - low) / span) * (length - 2 * MARGIN));
  });
  const spots = Array.from(xs, (x, node): Spot => [x, ys[node]]);

  const { source, target } = data.graph;
  const stride = Math.ceil(source.length / MOST_EDGES);
  for (let edge = 0; edge < source.length; edge += stride) {
    pen.moveTo(...spots[source[edge]]);
    pen.lineTo(...spots[target[edge]]);
  }
  pen.strokeStyle = colour("--edge");
  pen.lineWidth = 0.5;
  pen.stroke();

  const radius = Math.max(1.5, Math.min(6, 85 / Math.sqrt(spots.length)));
  for (const [node, [x, y]] of spots.entries()) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = COLOURS[(data.labels?.[node] ?? 0) % COLOURS.length];
    pen.fill();
  }
  return spots;
}

/** The node within a few pixels of a place, or -1. */
export function nodeAt(spots: readonly Spot[], x: number, y: number): number {
  const distances = spots.map((spot) => Math.hypot(spot[0] - x, spot[1] - y));
  const { low } = extent(distances);
  return low < 12 ? distances.indexOf(low) : -1;
}
