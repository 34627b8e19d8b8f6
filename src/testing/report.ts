import { ArcgradError } from "../ir/errors.js";

export const propertyNames = [
  "finite",
  "gradients",
  "relabelling",
  "edgeOrder",
  "batching",
  "backends",
] as const;

/** A property that the checks test, as `only` names it. */
export type PropertyName = (typeof propertyNames)[number];

/** How one property fared. */
export interface CheckReport {
  readonly property: PropertyName;
  /** For a method with two forms, the data that this one takes. */
  readonly form?: string;
  /** For a method, the options that differ from its defaults. */
  readonly options?: Readonly<Record<string, unknown>>;
  readonly status: "passed" | "failed" | "skipped";
  /** How many inputs were tried, and on how many of them the property was seen to hold. */
  readonly runs: number;
  readonly held: number;
  /** What went wrong, why the property does not apply, or why some inputs gave no verdict. */
  readonly message?: string;
  /** The smallest input that fails, as a value and as text. */
  readonly counterexample?: unknown;
  readonly input?: string;
  /** With the same other options, these run only that input again. */
  readonly replay?: { readonly seed: number; readonly replay: string };
  /**
   * What deserves a look and fails nothing: that the property breaks on extreme values and, in the
   * first report of a method's form, that method's own warnings. The checks always give the list.
   */
  readonly warnings?: readonly string[];
  /** What was left undone because the time budget ran out, if anything was. */
  readonly cutShort?: string;
}

/** The input that a check is about to try. */
export interface CheckProgress extends Pick<CheckReport, "property" | "form"> {
  readonly stage: "ordinary" | "extreme" | "shrinking";
  /** Counts from 1 to `inputs`, and stands still while a failure is shrunk. */
  readonly input: number;
  readonly inputs: number;
}

export const indented = (text: string): string => text.replace(/^/gm, "  ");

const replayOptions = ({ replay }: CheckReport): string =>
  `add the options { seed: ${replay?.seed}, replay: "${replay?.replay}" }`;

/** A report that did not pass, in full. */
export function failureText(report: CheckReport, howToReplay = replayOptions): string {
  const { property, form, status, message, input, replay } = report;
  const parts = [
    message,
    input !== undefined && `The smallest input: ${input}`,
    replay && `To replay it, ${howToReplay(report)}`,
  ];
  const title = `${property}${form ? ` on ${form}` : ""} ${status}:`;
  return `${title}\n${indented(parts.filter(Boolean).join("\n"))}`;
}

/** Thrown by a check that does not pass. */
export class CheckError extends ArcgradError {
  override name = "CheckError";

  constructor(readonly reports: readonly CheckReport[]) {
    super(reports.map((report) => failureText(report)).join("\n\n"));
  }
}
