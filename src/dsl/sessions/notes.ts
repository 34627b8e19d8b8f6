const announced = new Set<string>();

/** Keeps a note on why work does not run where it was meant to, and says it, once in a process. */
export function keepNote(notes: string[], note: string): void {
  notes.push(note);
  if (announced.has(note)) return;
  announced.add(note);
  if (typeof globalThis.process?.emitWarning !== "function") console.warn(note);
  else globalThis.process.emitWarning(note, { type: "ArcgradWarning", code: "ARCGRAD_BACK_END" });
}
