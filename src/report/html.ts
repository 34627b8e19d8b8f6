/** Markup in which every inserted value is text, unless it is the result of `markup` itself. */
export class Html {
  constructor(readonly source: string) {}
}

type Content = Html | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (typeof content === "object") return content.map(sourceOf).join("");
  if (content === undefined || content === false) return "";
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const markup = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(parts.map((part, k) => part + sourceOf(values[k])).join(""));

export const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

/** At most `digits` significant digits, and no trailing zeros. */
export const short = (value: number, digits = 4): string =>
  Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(digits)));
