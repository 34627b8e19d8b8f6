/** Users' text in generated code, where it must stay text. */

/**
 * Fit for the inside of a block comment in TypeScript and in C, where a backslash, or the trigraph
 * for one, could join two lines into the comment's end.
 */
export const commentText = (text: string): string =>
  text
    .replace(/\r\n?|[\u2028\u2029]/g, "\n")
    .replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, "$& ")
    .replace(/\\[^\S\n]*$/gm, "\\.")
    .replace(/[^\P{Cc}\n\t]/gu, " ");

export const lineText = (text: string): string => commentText(text).replaceAll("\n", " ");

/** Letters, digits and underscores, starting with a letter. */
export const identifierFor = (text: string): string =>
  text.replace(/[^a-z\d]+/gi, "_").replace(/^(?![a-z])/i, "x");

/** A C literal for the text in UTF-8. Octal escapes have a fixed length, unlike hexadecimal ones. */
export function cString(text: string): string {
  const escape = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  const escaped = text.replace(/[^ -~]|["\\?]/gu, (letter) =>
    Array.from(new TextEncoder().encode(letter), escape).join(""),
  );
  return `"${escaped}"`;
}

/** JSON with a line for each entry, down to the entries that are short enough for one. */
export function readableJson(value: unknown, indent = ""): string {
  const flat = JSON.stringify(value);
  if (flat.length <= 120 || typeof value !== "object") return flat;
  if (Array.isArray(value) && value.every((item) => typeof item === "number")) return flat;
  const inner = `${indent}  `;
  const entries = Object.entries(value!).filter(([, item]) => item !== undefined);
  const lines = entries.map(([name, item]) => {
    const label = Array.isArray(value) ? "" : `${JSON.stringify(name)}: `;
    return `${inner}${label}${readableJson(item, inner)}`;
  });
  return `${flat[0]}\n${lines.join(",\n")}\n${indent}${flat.at(-1)}`;
}
