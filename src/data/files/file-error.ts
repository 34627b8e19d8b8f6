import { ArcgradError } from "../../ir/errors.js";

const MOST_QUOTED = 60;
/** Longer than any path or sentence of ours, so only what a file or a caller supplied is cut. */
const MOST_IN_A_PART = 1000;

/** Text from outside, such as a name, at a length that a message can hold. */
export const shortened = (text: string): string =>
  text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}...` : text;

/** Keeps the end too, where a place has its line and a cause its point. */
const bounded = (part: string): string =>
  part.length > MOST_IN_A_PART
    ? `${part.slice(0, MOST_IN_A_PART / 4)}...${part.slice(-MOST_IN_A_PART / 4)}`
    : part;

/** Both `cause` and `wayOut` are given without their full stop. */
export function fileError(place: string, cause: string, wayOut: string): ArcgradError {
  return new ArcgradError(`${bounded(String(place))}: ${bounded(cause)}. ${bounded(wayOut)}.`);
}

/** For bytes that do not follow their format. */
export function damaged(place: string, cause: string): ArcgradError {
  return fileError(place, cause, "The file looks truncated or corrupt: download or save it again");
}

/** For a file that parses, but whose values cannot be right. */
export function invalid(place: string, cause: string): ArcgradError {
  return fileError(place, cause, "Correct the data, or download it again if it is incomplete");
}

export const atLine = (path: string, line: number): string => `${path}, line ${line}`;

export const quote = (text: string): string => JSON.stringify(shortened(text));

const MOST_LISTED = 12;

export function quoteAll(names: readonly string[]): string {
  const listed = names.slice(0, MOST_LISTED).map(quote).join(", ");
  return names.length > MOST_LISTED ? `${listed} and ${names.length - MOST_LISTED} more` : listed;
}
