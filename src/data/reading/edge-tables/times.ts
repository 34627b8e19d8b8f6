import { parsePlain } from "../columns/numbers.js";

const DATE_AND_TIME =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?(?: UTC)?)?$/;
const EIGHT_DIGIT_DATE = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])$/;
/** Days and months in either order, which cannot be sorted with certainty. */
const LOCAL_DATE = /^\d\d?([-/.])\d\d?\1(?:\d\d){1,2}(?:$|,? \d)|^\d\d?:\d\d(?::\d\d)?$/;
/** Unix times since 1973 are above this, and hardly any weight is. */
export const EARLIEST_TIME = 1e8;

/**
 * Milliseconds for a date, and NaN for any other text. A time without a zone counts as UTC, so that
 * the order is the same on every machine.
 */
export function parseDate(cell: string): number {
  const [, year, month, day, time = "00:00", hours = "+00", minutes = "00"] =
    DATE_AND_TIME.exec(cell) ?? [];
  if (year === undefined) return NaN;
  const clock = time.replace(/^\d:/, "0$&").replace(",", ".");
  return Date.parse(`${year}-${month}-${day}T${clock}${hours}:${minutes}`);
}

/** A date or a plain number. */
export const parseTime = (cell: string): number =>
  DATE_AND_TIME.test(cell) ? parseDate(cell) : parsePlain(cell);

export const isDate = (cell: string): boolean => DATE_AND_TIME.test(cell) || LOCAL_DATE.test(cell);

/** Dates of eight digits, or Unix times from 1989 to 2039 in seconds or a thousandth of a unit. */
export function isTimeNumber(cell: string): boolean {
  const value = parsePlain(cell);
  const isUnixTime = [1, 1e3, 1e6, 1e9].some((unit) => value >= 6e8 * unit && value < 2.2e9 * unit);
  return isUnixTime || EIGHT_DIGIT_DATE.test(cell);
}
