import { datasetFromArrays, encoder, method, openRun, trainRun } from "arcgrad";

export const backend = "reference";

/** The row of each edge, under its ends. */
export const rowsByEdge = ({ source, target, edgeFeatures: { columns, values } }) =>
  Object.fromEntries(
    Array.from(source, (from, at) => [
      `${from}>${target[at]}`,
      [...values.subarray(at * columns, (at + 1) * columns)],
    ]),
  );

/** A ring with chords. Each edge is listed both ways, and its features are its ends over 16. */
export function ring(nodes = 16, more = {}) {
  const pairs = Array.from({ length: nodes }, (_, k) => [1, 3].map((by) => [k, (k + by) % nodes]));
  const edges = pairs.flat().flatMap((pair) => [pair, pair.toReversed()]);
  const features = Array.from({ length: nodes }, (_, k) => [k / 16, Math.sin(k)]);
  const edgeFeatures = edges.map((pair) => pair.map((node) => node / 16));
  return datasetFromArrays({ edges, features, edgeFeatures, ...more });
}

export const using = (kind) =>
  method({ steps: 2 }, (graph) => {
    const { feature, edgeFeature } = graph;
    const encode = encoder(kind, feature, [4, 3], { edgeFeature, activation: "elu" });
    const embedding = encode(graph);
    return { modules: { encode }, loss: () => embedding.sub(1).square().mean(), embedding };
  });

export async function saved(trained, data, out) {
  const outcome = await trainRun(trained, data, { name: "toy", backend, evaluate: false, out });
  return { ...outcome, run: await openRun(out) };
}
