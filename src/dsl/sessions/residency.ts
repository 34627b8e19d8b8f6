/**
 * Decides what stays on a session's device. The collector does not see device memory, and may never
 * tell that a tensor is dead, so whatever lies idle is moved to where the collector does see it.
 *
 * Time is counted in bytes that were taken for the first time. Steps that repeat take none, so they
 * never evict each other, however large they are.
 */

/** A leaf or a program. */
export interface Resident {
  bytes(): number;
  /** Gives the bytes up, and loses nothing: its next use takes it again. */
  evict(): Promise<void> | void;
}

interface History {
  mostBytes: number;
  lastUse: number;
  /** How long it may lie idle. */
  patience: number;
}

const LEAST_PATIENCE = 16 * 2 ** 20;

/** A WeakRef, as each interned node has, keeps its target until the event loop turns. */
function nextTask(): Promise<void> {
  // A timer would take a millisecond, and would never fire under the fake clock of a user's test.
  const { port1, port2 } = new MessageChannel();
  return new Promise<void>((resolve) => {
    port1.addEventListener("message", () => resolve());
    port1.start();
    port2.postMessage(0);
  }).finally(() => port1.close());
}

export class Residency {
  private now = 0;
  private latest: readonly Resident[] = [];
  private readonly histories = new WeakMap<Resident, History>();
  private readonly present = new Map<Resident, History>();

  /** Call it before each use. It evicts the others that have been idle for too long. */
  async makeRoomFor(residents: readonly Resident[]): Promise<void> {
    if (residents === this.latest) return;
    const hasTimePassed = this.chargeLatest();
    for (const resident of residents) this.touch(resident);
    this.latest = residents;
    if (!hasTimePassed) return;
    const idle = [...this.present].filter(([, x]) => this.now - x.lastUse >= x.patience);
    for (const [resident] of idle) {
      await resident.evict();
      this.present.delete(resident);
    }
    if (idle.length > 0) await nextTask();
  }

  /** A use is charged only when another follows, so that memory released in between does not count. */
  private chargeLatest(): boolean {
    const before = this.now;
    for (const resident of this.latest) {
      const [history, bytes] = [this.present.get(resident)!, resident.bytes()];
      if (bytes <= history.mostBytes) continue;
      this.now += bytes - history.mostBytes;
      history.mostBytes = bytes;
      history.patience = Math.max(history.patience, bytes);
    }
    if (this.now === before) return false;
    for (const resident of this.latest) this.present.get(resident)!.lastUse = this.now;
    return true;
  }

  /** What comes back after a long pause is likely to do so again, and is then waited for. */
  private touch(resident: Resident): void {
    let history = this.present.get(resident);
    if (!history) {
      history = this.histories.get(resident);
      history ??= { mostBytes: 0, lastUse: this.now, patience: LEAST_PATIENCE };
      this.histories.set(resident, history);
      this.present.set(resident, history);
    }
    history.patience = Math.max(history.patience, 2 * (this.now - history.lastUse));
    history.lastUse = this.now;
  }

  clear(): void {
    this.latest = [];
    this.present.clear();
  }
}
