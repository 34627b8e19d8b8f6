import type { Session } from "../dsl/sessions/session.js";
import type { Assignment } from "../dsl/variable.js";
import type { Node } from "../ir/node.js";

/** The assignments of a session's drivers that are still in force, for a checkpoint to repeat. */
export class Journal {
  readonly assignments = new Map<Node, Assignment>();
  private isRecording = false;

  /** A task makes its own assignments again from the step, so they only cancel a driver's. */
  readonly note = (assignment: Assignment): void => {
    if (this.isRecording) this.assignments.set(assignment.variable.node, assignment);
    else this.assignments.delete(assignment.variable.node);
  };

  async record<T>(action: () => T): Promise<Awaited<T>> {
    this.isRecording = true;
    try {
      return await action();
    } finally {
      this.isRecording = false;
    }
  }
}

export const journals = new WeakMap<Session, Journal>();

export const journalOf = (session: Session): Journal => journals.get(session) ?? new Journal();
