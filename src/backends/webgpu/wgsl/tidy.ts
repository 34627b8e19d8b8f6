/** Makes a shader's body shorter to read and to ship. It computes the same. */
const NAME = /\b[vak]\d+\b/g;
const DEFINITION = /^( *)let (v\d+) = (.*);$/;
const LONGEST_LINE = 96;

/** Reads no memory and no variable, and is no constant, whose overflow would not compile. */
function mayMove(expression: string): boolean {
  const operands = expression.match(/(?<![\w.])[a-z_]\w*\b(?![(<])/g) ?? [];
  const isSettled = (name: string): boolean => /^([vk]\d+|group|thread)$/.test(name);
  return operands.length > 0 && operands.every(isSettled);
}

function isOneTerm(expression: string): boolean {
  let outer = expression;
  while (/\([^()]*\)/.test(outer)) outer = outer.replace(/\([^()]*\)/g, "");
  return /^[\w.<>]+$/.test(outer);
}

/** Comparisons keep their brackets even as arguments, where `a < b, c > d` would be a template. */
function substitute(line: string, name: string, expression: string): string {
  const standsAlone = new RegExp(`(\\(|\\[|, |^[^=]* = )${name}[,;)\\]]`).test(line);
  const isBare = isOneTerm(expression) || (standsAlone && !/[<>]/.test(expression));
  return line.replace(new RegExp(`\\b${name}\\b`), () => (isBare ? expression : `(${expression})`));
}

/** A value that one later line of its own block uses is written there. */
function inlineSingleUses(body: readonly string[]): string[] {
  const places = new Map<string, number[]>();
  body.forEach((line, at) => {
    for (const name of line.match(NAME) ?? []) places.set(name, [...(places.get(name) ?? []), at]);
  });
  const lines = [...body];
  return lines.filter((line, at) => {
    const [, margin, name, expression] = DEFINITION.exec(line) ?? [];
    const [, use, ...others] = places.get(name) ?? [];
    if (use === undefined || use <= at || others.length > 0 || !mayMove(expression)) return true;
    if (!new RegExp(`^${margin}(?! |for|while)`).test(lines[use])) return true;
    const joined = substitute(lines[use], name, expression);
    if (joined.length > LONGEST_LINE) return true;
    lines[use] = joined;
    return false;
  });
}

export function tidy(body: readonly string[]): string[] {
  const renamed = new Map<string, string>();
  const counts: Record<string, number> = { v: 0, a: 0, k: 0 };
  function rename(name: string): string {
    if (!renamed.has(name)) renamed.set(name, `${name[0]}${counts[name[0]]++}`);
    return renamed.get(name)!;
  }
  return inlineSingleUses(body).map((line) => line.replace(NAME, rename));
}
