import type { Description, Planner } from "../describe.js";
import type { Manifest } from "../runtime/manifest.js";
import type { Subject } from "../subjects/subject.js";
import type { Contents } from "../write-folder.js";

/** A target's part of a bundle. */
export interface Printed {
  readonly files: Contents;
  /** Those of the files that the runtime reads. */
  readonly loaded: readonly string[];
  readonly manifest: Pick<Manifest, "kernels" | "deviceLimits" | "buildId">;
}

export interface BundleTarget extends Planner {
  /** The lines of index.d.ts for its own options of `load`. Without them it has no JavaScript. */
  readonly options?: readonly string[];
  print(description: Description, subject: Subject): Printed | Promise<Printed>;
}

export const THREADS_OPTION = [
  "/** Default: one for each processor. The results do not depend on it. */",
  "readonly threads?: number;",
];

/** A kernel's place in the bundle: its number and its main operation. */
export const kernelFile = (id: number, title: string, extension: string): string =>
  `kernels/${String(id).padStart(3, "0")}-${/[a-z]+/i.exec(title)?.[0]}.${extension}`;
