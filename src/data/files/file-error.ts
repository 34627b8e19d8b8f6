import { ArcgradError } from "../../ir/errors.js";

/** Both `cause` and `wayOut` are given without their full stop. */
export function fileError(place: string, cause: string, wayOut: string): ArcgradError {
  return new ArcgradError(`${place}: ${cause}. ${wayOut}.`);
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

export const quote = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);

const MOST_LISTED = 12;

export function quoteAll(names: readonly string[]): string {
  const listed = names.slice(0, MOST_LISTED).map(quote).join(", ");
  return names.length > MOST_LISTED ? `${listed} and ${names.length - MOST_LISTED} more` : listed;
}
