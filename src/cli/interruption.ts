const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * Turns Ctrl-C and SIGTERM into a request to stop, but only while steps are being made: before and
 * after that there is nothing to lose, and they end the process at once, as a second one does.
 */
export class Interruption {
  aborted = false;
  private isListening = false;

  private readonly hear = (): void => {
    this.aborted = true;
    this.ignore();
  };

  listen(): void {
    if (this.isListening || this.aborted) return;
    this.isListening = true;
    for (const signal of SIGNALS) process.on(signal, this.hear);
  }

  ignore(): void {
    this.isListening = false;
    for (const signal of SIGNALS) process.off(signal, this.hear);
  }
}
