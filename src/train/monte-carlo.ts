/** Many draws of a random tensor, from one compiled program. */
import { described } from "../dsl/checks.js";
import type { Key } from "../dsl/random.js";
import { type CompiledProgram, Session } from "../dsl/sessions/session.js";
import type { Tensor } from "../dsl/tensor.js";
import { input } from "../dsl/variable.js";
import { HostTensor } from "../ir/host-tensor.js";
import { fail } from "../ir/origin.js";
import type { Inference } from "./model.js";

/** A session draws on the data that it holds, and an inference on all the data, batch by batch. */
type Runner = Session | Inference;

/** Draws are numbered from `first`, by default 0. One number always gives the same noise. */
export interface MonteCarlo {
  /** The draws along a new first axis. */
  stack(runner: Runner, count: number, first?: number): Promise<HostTensor>;
  /** The mean and the standard deviation of each element, in memory that `count` does not affect. */
  moments(runner: Runner, count: number, first?: number): Promise<Moments>;
}

export interface Moments {
  readonly mean: HostTensor;
  readonly deviation: HostTensor;
}

/** Prepares to sample `draw`, which gets an independent key for each draw. */
export function monteCarlo(key: Key, draw: (key: Key) => Tensor): MonteCarlo {
  const number = input("draw", [], "i32");
  const value = draw(key.fold(number));

  async function* draws(runner: Runner, count: number, first: number): AsyncGenerator<HostTensor> {
    if (!Number.isInteger(count) || count < 1) {
      fail(
        "monteCarlo",
        `the number of samples must be a whole number, 1 or more, not ${described(count)}`,
      );
    }
    const session = runner instanceof Session ? runner : runner.session;
    let program: CompiledProgram<Tensor> | undefined;
    for (let k = first; k < first + count; k++) {
      await session.set([number.assign(k)]);
      yield runner instanceof Session
        ? (program ??= await session.compile({ outputs: value })).run()
        : runner.collect(value);
    }
    program?.release();
  }

  return {
    async stack(runner, count, first = 0) {
      let [all, filled]: [HostTensor | undefined, number] = [undefined, 0];
      for await (const { data, shape } of draws(runner, count, first)) {
        all ??= new HostTensor(new Float32Array(count * data.length), [count, ...shape]);
        all.data.set(data, data.length * filled++);
      }
      return all!;
    },
    async moments(runner, count, first = 0) {
      let sums: { origin: HostTensor; plain: Float64Array; squared: Float64Array } | undefined;
      for await (const sample of draws(runner, count, first)) {
        const { data } = sample;
        const zeros = (): Float64Array => new Float64Array(data.length);
        // Sums are taken about the first draw, so that a small spread keeps its digits.
        const { origin, plain, squared } = (sums ??= {
          origin: sample,
          plain: zeros(),
          squared: zeros(),
        });
        for (let at = 0; at < data.length; at++) {
          const difference = data[at] - origin.data[at];
          plain[at] += difference;
          squared[at] += difference * difference;
        }
      }
      const { origin, plain, squared } = sums!;
      const mean = plain.map((sum, at) => origin.data[at] + sum / count);
      const deviation = squared.map((sum, at) =>
        Math.sqrt(Math.max(0, sum / count - (plain[at] / count) ** 2)),
      );
      const { shape } = origin;
      return { mean: new HostTensor(mean, shape), deviation: new HostTensor(deviation, shape) };
    },
  };
}
