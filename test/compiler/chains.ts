import { axis, gradients, index, parameter, sparse } from "../../src/index.js";

const [node, edge, width] = [axis("node"), axis("edge"), axis("width", 8)];
export const lengths = { node: 3 };
const [source, target] = [
  [0, 1, 2],
  [1, 2, 2],
].map((ends) => index(ends, [edge], node, { lengths }));
const start = parameter([node, width], 0.5);
const weight = parameter([width, width], 0.1);
const scale = parameter([], -0.3);

const damped = (h) => h.mul(scale).tanh().mul(0.01).add(h.sub(1e-4));

/** A first value, and a link that adds five operations to it. */
const chains = {
  elementwise: [start, damped],
  products: [start, (h) => h.matmul(weight).tanh().sub(h.sum(width)).mul(1e-4).add(h)],
  messages: [start, (h) => h.gather(source).sumBy(target).tanh().mul(1e-4).add(h)],
  "all pairs": [start.matmul(start.T), damped],
  "a sum of products": [
    start,
    (h, k) =>
      h.add(
        start
          .mul(1 / (k + 1))
          .sin()
          .matmul(weight)
          .neg()
          .neg(),
      ),
  ],
  "a sparse matrix": [
    sparse(parameter([edge], 1), source, target),
    (h) => h.mul(scale).tanh().mul(h.T).add(h),
  ],
  "a parameter each": [start, (h, _, own) => h.mul(own()).tanh().mul(0.01).add(h.sub(1e-4))],
};

export const chainKinds = Object.keys(chains);

/** A scalar that takes about so many operations in a row, and its gradients. */
export function chain(kind, operations) {
  const parameters = [start, weight, scale];
  const own = () => parameters[parameters.push(parameter([width], 0.1)) - 1];
  const [first, link] = chains[kind];
  let h = first;
  for (let k = 0; k < operations / 5; k++) h = link(h, k, own);
  const loss = h.sum();
  return [loss, ...gradients(loss, parameters)];
}
