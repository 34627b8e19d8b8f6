/** Work that goes on when its GPU is lost, as after a reset by the driver. */
import { DeviceLostError } from "../../backends/device.js";
import type { Session } from "../../dsl/sessions/session.js";
import type { Checkpoints, Snapshot } from "../snapshot.js";

interface Openable {
  open(): Promise<Session>;
}

const MOST_REOPENINGS = 3;
const SNAPSHOT_INTERVAL_MS = 60_000;

const causeIn = ({ message }: DeviceLostError): string => message.replace(/ [^.]*\.$/, "");

/** If the device is lost, `use` is called again with a new session, whose notes tell of that. */
export async function inSession<T>(
  { open }: Openable,
  use: (session: Session) => Promise<T>,
  sequel = (): string => "The work was begun again",
): Promise<T> {
  const notes: string[] = [];
  for (let reopenings = 0; ; reopenings++) {
    let session: Session | undefined;
    try {
      session = await open();
      for (const note of notes) session.note(note);
      return await use(session);
    } catch (error) {
      if (!(error instanceof DeviceLostError)) throw error;
      if (reopenings === MOST_REOPENINGS) {
        const advice = "Update the GPU's driver, or use --backend native.";
        error.message = `${causeIn(error)} That happened ${reopenings + 1} times. ${advice}`;
        throw error;
      }
      notes.push(`${causeIn(error)} ${sequel()} on a new device.`);
    } finally {
      await session?.close();
    }
  }
}

/** The checkpoints of a run that has no folder. */
class HostCheckpoints implements Checkpoints {
  readonly isTransient = true;
  private snapshot?: Snapshot;
  private savedAt = performance.now();

  get savedSteps(): number {
    return this.snapshot?.losses.flat().length ?? 0;
  }

  async begin(): Promise<Snapshot | undefined> {
    return this.snapshot;
  }

  isDue(): boolean {
    return performance.now() - this.savedAt >= SNAPSHOT_INTERVAL_MS;
  }

  /** A driver goes on changing the objects that it gave to keep, so those are of no use here. */
  save(snapshot: Snapshot): void {
    this.savedAt = performance.now();
    if (snapshot.drivers.every((state) => state === undefined)) {
      this.snapshot = { ...snapshot, drivers: [] };
    }
  }
}

/** As `inSession`, with the checkpoints to go on from. On a GPU there always are some. */
export function inTrainingSession<T>(
  prepared: Openable,
  given: Checkpoints | undefined,
  train: (session: Session, checkpoints?: Checkpoints) => Promise<T>,
): Promise<T> {
  let checkpoints = given;
  const use = (session: Session): Promise<T> => {
    if (session.backend === "webgpu") checkpoints ??= new HostCheckpoints();
    return train(session, checkpoints);
  };
  return inSession(prepared, use, () =>
    checkpoints?.savedSteps
      ? `Training resumed from its checkpoint of step ${checkpoints.savedSteps}`
      : "Training had no checkpoint yet, and was begun again",
  );
}
