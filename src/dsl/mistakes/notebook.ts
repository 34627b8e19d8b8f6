/**
 * What building a model did that its expressions do not show. Equal expressions are one node, so a
 * second draw leaves no trace, and neither does dropout in evaluation mode.
 */
import type { Node } from "../../ir/node.js";
import type { Origin } from "../../ir/origin.js";

export interface Draw {
  /** The first word of the key, which tells it from any other. */
  readonly key: Node;
  readonly numbers: Node;
  readonly origin: Origin;
  /** The training mode that the key stems from. */
  readonly mode?: object;
  /** Set by `uniformFor`, which is meant to be asked about several pairs. */
  readonly isByValue?: boolean;
  readonly dropout?: { readonly input: Node; readonly output: Node };
}

export interface DropoutUse {
  readonly input: Node;
  /** Absent in evaluation mode. */
  readonly mask?: Node;
  readonly rate: number;
  /** The innermost layer that was running. */
  readonly layer?: object;
  readonly origin: Origin;
}

export interface LayerCall {
  readonly layer: object;
  readonly args: readonly unknown[];
  readonly result: unknown;
}

interface Entries {
  draws: Draw;
  dropouts: DropoutUse;
  calls: LayerCall;
  /** The tensors that `deliberate` was given. */
  marked: Node;
  /** Variables that got a value or a next value. */
  written: Node;
  /** Sentences on options that nothing reads. */
  ignored: string;
}

export type Notebook = { readonly [Kind in keyof Entries]: Set<Entries[Kind]> };

export const emptyNotebook = (): Notebook => ({
  draws: new Set(),
  dropouts: new Set(),
  calls: new Set(),
  marked: new Set(),
  written: new Set(),
  ignored: new Set(),
});

const open = new Set<Partial<Notebook>>();

/** Writes in each open notebook that has such a page, and tells whether one had. */
export function note<Kind extends keyof Entries>(kind: Kind, entry: Entries[Kind]): boolean {
  let isNoted = false;
  for (const notebook of open) {
    const page: Notebook[Kind] | undefined = notebook[kind];
    if (page?.add(entry)) isNoted = true;
  }
  return isNoted;
}

/** Keeps the notebook open while `run` runs, and until its promise is settled if it gives one. */
export function noting<T>(notebook: Partial<Notebook>, run: () => T): T {
  const pages = { ...notebook };
  const close = (): void => void open.delete(pages);
  open.add(pages);
  let result: T | undefined;
  try {
    return (result = run());
  } finally {
    if (result instanceof Promise) result.then(close, close);
    else close();
  }
}
