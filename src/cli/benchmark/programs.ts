/** What `doctor --benchmark` runs: each kind of kernel, and whole training steps. */
import type { BackendName } from "../../backends/engine.js";
import { HostRandom } from "../../data/core/host-random.js";
import { generateDataset } from "../../data/generators/graphs.js";
import { grad } from "../../dsl/derivatives.js";
import { openSession } from "../../dsl/sessions/session.js";
import type { Tensor } from "../../dsl/tensor.js";
import { index, state, tensor } from "../../dsl/variable.js";
import { axis } from "../../ir/axis.js";
import { bgrl } from "../../models/bgrl.js";
import { grace } from "../../models/grace.js";
import type { Method } from "../../train/method.js";
import { train } from "../../train/train.js";

export interface Measurement {
  readonly values: ArrayLike<number>;
  /** The median time of the runs after the first. */
  readonly ms: number;
}

export interface Benchmark {
  readonly name: string;
  measure(backend: BackendName): Promise<Measurement>;
}

interface Scale {
  readonly nodes: number;
  /** Of the encoders that are trained. */
  readonly widths: readonly number[];
}

/** A software adapter would take minutes over what keeps a GPU busy. */
export const scales = {
  hardware: { nodes: 4096, widths: [512, 256] },
  software: { nodes: 256, widths: [8] },
} satisfies Record<string, Scale>;

const TIMED_RUNS = 5;
const WIDTH = 128;

/** The result goes to a variable, so that the time includes no copy to the host. */
function program(name: string, result: Tensor, gpuBufferBytes?: number): Benchmark {
  async function measure(backend: BackendName): Promise<Measurement> {
    const isLimited = gpuBufferBytes !== undefined && backend === "webgpu";
    const limits = isLimited ? { maxBufferBytes: gpuBufferBytes } : {};
    const session = await openSession({ backend, limits });
    try {
      const kept = state(result.axes);
      const compiled = await session.compile({ outputs: [], updates: [kept.becomes(result)] });
      await compiled.run();
      const times: number[] = [];
      while (times.length < TIMED_RUNS) {
        const start = performance.now();
        await compiled.run();
        times.push(performance.now() - start);
      }
      const { data } = await session.read(kept);
      return { values: data, ms: times.sort((a, b) => a - b)[TIMED_RUNS >> 1] };
    } finally {
      await session.close();
    }
  }
  return { name, measure };
}

/** Equal losses after some steps show that the gradients and the updates agree too. */
function training(name: string, method: Method, { nodes, widths }: Scale): Benchmark {
  async function measure(backend: BackendName): Promise<Measurement> {
    const data = generateDataset({ nodes, features: WIDTH });
    const settings = { backend, evaluate: false, options: { steps: TIMED_RUNS + 1, widths } };
    const { losses, stepMs } = await train(method, data, settings);
    return { values: losses, ms: stepMs };
  }
  return { name, measure };
}

export function benchmarks(scale: Scale): Benchmark[] {
  const { nodes } = scale;
  const random = new HostRandom(0);
  const normals = (count: number) => Float32Array.from({ length: count }, () => random.normal());
  const [node, edge, feature] = [axis("node"), axis("edge"), axis("feature", WIDTH)];
  const x = tensor(normals(nodes * WIDTH), [node, feature]);
  const weights = tensor(normals(WIDTH * 512), [feature, axis("hidden", 512)]);
  const ends = () => Int32Array.from({ length: 10 * nodes }, () => random.below(nodes));
  const [source, target] = [index(ends(), [edge], node), index(ends(), [edge], node)];
  const messages = x.gather(source).sumBy(target);
  const contrast = (z: Tensor<["node", "feature"]>) => z.matmul(z.T).logSumExp(1).sum();
  return [
    program("elementwise functions", x.tanh().add(x.sin()).add(x.square().add(1).log()).exp()),
    program("product", x.matmul(weights)),
    program("product over all nodes", x.T.matmul(x.tanh())),
    program("sums and maxima", x.square().sum(0).add(x.max(0))),
    program("sort and message passing", messages),
    program("the same, in split buffers", messages, 4 * WIDTH * Math.ceil(nodes / 2)),
    program("all pairs, with the gradient", grad(contrast)(x.div(8))),
    training("a step of BGRL", bgrl, scale),
    training("a step of GRACE", grace, scale),
  ];
}
