/** Property-tests a layer of your own on generated graphs: npx jiti gradient-property.ts */
import { axis, edgeSoftmax, type Graph, layer, linear, propagate, type Tensor } from "arcgrad";
import { checkAll, checkGradients } from "arcgrad/testing";

const [feature, out] = [axis("feature", 3), axis("out", 4)];
const project = linear(feature, out);

/** Each node takes the mean of its neighbours, weighted by how close they are to it. */
const nearMean = layer({ project }, (graph: Graph, x: Tensor<["node", "feature"]>) => {
  const h = project(x);
  const gap = h.gather(graph.source).sub(h.gather(graph.target));
  const weight = edgeSoftmax(graph, gap.square().sum(out).neg());
  return propagate({ ...graph, weight }, h);
});

// Finite values, gradients, symmetry under relabelling and edge order, batching, and the back end.
const reports = await checkAll(nearMean);
console.log(reports.map(({ property, status }) => `${property} ${status}`).join("\n"));

await checkGradients(nearMean, { order: 2, runs: 5 });
console.log("second derivatives passed");
