import { axis, gradients, parameter } from "../../src/index.js";

const width = axis("width", 8);

/** Each adds five operations. */
const links = {
  elementwise: (h, { scale }) => h.mul(scale).tanh().mul(0.01).add(h.sub(1e-4)),
  mixed: (h, { weight }) => h.matmul(weight).tanh().sub(h.sum(width)).mul(1e-4).add(h),
};

export const chainKinds = Object.keys(links);

/** A scalar that takes about so many operations in a row, and its gradients. */
export function chain(kind, operations) {
  const start = parameter([axis("row", 3), width], 0.5);
  const parameters = {
    start,
    scale: parameter([width], -0.3),
    weight: parameter([width, width], 0.1),
  };
  let h = start;
  for (let done = 0; done < operations; done += 5) h = links[kind](h, parameters);
  const loss = h.sum();
  return [loss, ...gradients(loss, Object.values(parameters))];
}
