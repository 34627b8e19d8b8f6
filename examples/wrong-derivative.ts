/**
 * A method with a planted bug: the derivative of its message function is wrong. It still trains.
 *
 *   npx arcgrad check examples/wrong-derivative.ts
 */
import { axis, customGradient, linear, method, type Tensor } from "arcgrad";

type PerEdge = Tensor<["edge", "hidden"]>;

/** The message of an edge is sender · σ(receiver). */
const gated = customGradient(
  (sender: PerEdge, receiver: PerEdge) => sender.mul(receiver.sigmoid()),
  (cotangent, [sender, receiver]): [PerEdge, PerEdge] => {
    const gate = receiver.sigmoid();
    // The bug: the slope of the gate is σ(1 - σ) at the receiver, but one factor reads the sender.
    const slope = gate.mul(sender.sigmoid().neg().add(1));
    return [cotangent.mul(gate), cotangent.mul(sender).mul(slope)];
  },
);

export default method({ width: 16 }, (graph, { width }) => {
  const hidden = axis("hidden", width);
  const encode = linear(graph.feature, hidden);
  const decode = linear(hidden, graph.feature);
  const h = encode(graph.x);
  const embedding = gated(h.gather(graph.source), h.gather(graph.target)).sumBy(graph.target);
  return {
    modules: { encode, decode },
    loss: () => decode(embedding).sub(graph.x).square().mean(),
    embedding,
  };
});
