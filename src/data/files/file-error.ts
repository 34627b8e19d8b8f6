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
