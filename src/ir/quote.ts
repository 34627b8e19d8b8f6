/** Quotations for messages. Each is short, however large the thing that it quotes. */

const LONGEST_TEXT = 60;
const LONGEST_LIST = 300;

/** The text, or its start and end if it is longer than `limit`. */
export function shortened(text: string, limit = LONGEST_TEXT): string {
  if (text.length <= limit) return text;
  const tail = Math.floor(limit / 3);
  return `${text.slice(0, limit - tail - 1)}…${text.slice(text.length - tail)}`;
}

/** A simple value as it is written, and any other by its kind. It never looks inside an object. */
export function quoted(value: unknown): string {
  if (typeof value === "string")
    return shortened(JSON.stringify(shortened(value)), LONGEST_TEXT + 2);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return shortened(String(value));
  if (Array.isArray(value)) return "an array";
  if (ArrayBuffer.isView(value)) return "a typed array";
  return value instanceof Promise ? "a promise" : "an object";
}

/** Names or numbers with commas between them, and a count in place of those that do not fit. */
export function listed(items: readonly unknown[]): string {
  if (!Array.isArray(items)) return quoted(items);
  let text = "";
  for (const [k, item] of items.entries()) {
    const next = `${k > 0 ? ", " : ""}${typeof item === "string" ? shortened(item) : quoted(item)}`;
    if (text.length + next.length > LONGEST_LIST) return `${text} and ${items.length - k} more`;
    text += next;
  }
  return text;
}
