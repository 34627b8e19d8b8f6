import { BackendError } from "../../ir/errors.js";

const filters: readonly GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];

/** WebGPU drops faulty work without throwing. This collects what it reports on the side. */
export class Failures {
  private readonly pending = new Set<Promise<void>>();
  private first?: string;
  private loss?: string;

  constructor(private readonly gpu: GPUDevice) {
    void gpu.lost.then(({ reason, message }) => {
      const advice = "Restart the program, or choose another back end.";
      this.loss = `The WebGPU device was lost (${reason}): ${message.trim()} ${advice}`;
    });
  }

  /** Runs synchronous WebGPU calls. Their errors are thrown by the next `check`. */
  watch<T>(doing: string, action: () => T): T {
    for (const filter of filters) this.gpu.pushErrorScope(filter);
    try {
      return action();
    } finally {
      const scopes = filters.map(() => this.gpu.popErrorScope().catch((error: Error) => error));
      const report = Promise.all(scopes).then((errors) => {
        const error = errors.find((found) => found !== null);
        if (error) this.first ??= `WebGPU failed while ${doing}: ${error.message.trim()}`;
        this.pending.delete(report);
      });
      this.pending.add(report);
    }
  }

  /** Waits for `work`, and throws the earliest cause of any failure. */
  async check<T>(doing: string, work: Promise<T>): Promise<T> {
    const [outcome] = await Promise.allSettled([work, ...this.pending]);
    const cause = this.loss ?? this.first;
    this.first = undefined;
    if (cause) throw new BackendError(cause);
    if (outcome.status === "fulfilled") return outcome.value;
    throw new BackendError(`WebGPU failed while ${doing}: ${(outcome.reason as Error).message}`);
  }
}
