import { BackendError } from "../../ir/errors.js";
import { DeviceLostError } from "../device.js";

const filters: readonly GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];

/** Work may be refused a moment before the device says that it was lost. */
const GRACE_MS = 50;

interface Loss {
  info?: GPUDeviceLostInfo;
}

function watchForLoss(gpu: GPUDevice): Loss {
  const loss: Loss = {};
  void gpu.lost.then((info) => (loss.info = info));
  return loss;
}

/** WebGPU drops faulty work without throwing. This collects what it reports to one caller. */
export class Failures {
  private readonly reports: Promise<string | undefined>[] = [];

  constructor(
    private readonly gpu: GPUDevice,
    readonly loss = watchForLoss(gpu),
  ) {}

  /** Runs synchronous WebGPU calls. Their errors are thrown by the next `check`. */
  watch<T>(doing: string, action: () => T): T {
    for (const filter of filters) this.gpu.pushErrorScope(filter);
    try {
      return action();
    } finally {
      const scopes = filters.map(() => this.gpu.popErrorScope().catch((error: Error) => error));
      const report = Promise.all(scopes).then((errors) => {
        const error = errors.find(Boolean);
        return error ? `${doing}: ${error.message.trim()}` : undefined;
      });
      this.reports.push(report);
    }
  }

  /** Waits for `work`, and throws the earliest failure of the calls since the last check. */
  async check<T>(doing: string, work: Promise<T>): Promise<T> {
    const failure = work.then(
      () => undefined,
      (error: Error) => `${doing}: ${error.message}`,
    );
    const cause = (await Promise.all([...this.reports.splice(0), failure])).find(Boolean);
    if (cause) await new Promise((resume) => setTimeout(resume, GRACE_MS));
    const { info } = this.loss;
    if (info) {
      throw new DeviceLostError(
        `The WebGPU device was lost (${info.reason}: ${info.message.trim()}). Open it again.`,
      );
    }
    if (cause) throw new BackendError(`WebGPU failed while ${cause}`);
    return work;
  }
}
