/**
 * A whole number that may depend on sizes bound at run time: a polynomial in named variables.
 * Equal polynomials have equal `text`.
 */
export interface Size {
  /** @internal */
  readonly terms: readonly Term[];
  /** @internal */
  readonly text: string;
}

export interface Term {
  readonly factor: number;
  /** Sorted; a variable appears once for each power. */
  readonly variables: readonly string[];
}

/** The values of size variables in one run. */
export type SizeBindings = ReadonlyMap<string, number>;

// Quoting keeps the text unambiguous when a name holds a space or an operator.
const variableText = (name: string): string =>
  /^[a-z_][\w#]*$/i.test(name) ? name : JSON.stringify(name);

function termText({ factor, variables }: Term): string {
  const shown = factor === 1 && variables.length > 0 ? [] : [String(factor)];
  return [...shown, ...variables.map(variableText)].join("*");
}

function polynomial(unmerged: readonly Term[]): Size {
  const byVariables = new Map<string, Term>();
  for (const { factor, variables } of unmerged) {
    const key = variables.map(variableText).join("*");
    byVariables.set(key, { variables, factor: factor + (byVariables.get(key)?.factor ?? 0) });
  }
  const terms = [...byVariables]
    .sort(([a], [b]) => (a < b ? 1 : -1))
    .map(([, term]) => term)
    .filter((term) => term.factor !== 0);
  return { terms, text: terms.map(termText).join("+") || "0" };
}

export function fixedSize(value: number): Size {
  return { terms: value === 0 ? [] : [{ factor: value, variables: [] }], text: String(value) };
}

export const variableSize = (name: string): Size => polynomial([{ factor: 1, variables: [name] }]);

export const ZERO = fixedSize(0);
export const ONE = fixedSize(1);

export const addSizes = (...sizes: Size[]): Size => polynomial(sizes.flatMap((size) => size.terms));

export function multiplySizes(...sizes: Size[]): Size {
  if (sizes.length <= 1) return sizes[0] ?? ONE;
  const times = (a: Term, b: Term): Term => ({
    factor: a.factor * b.factor,
    variables: [...a.variables, ...b.variables].sort(),
  });
  let factor = 1;
  let terms = ONE.terms;
  for (const size of sizes) {
    const value = fixedValue(size);
    if (value !== undefined) factor *= value;
    else terms = terms.flatMap((a) => size.terms.map((b) => times(a, b)));
  }
  if (terms === ONE.terms) return fixedSize(factor);
  return polynomial(terms.map((term) => ({ ...term, factor: term.factor * factor })));
}

export const negateSize = (size: Size): Size => multiplySizes(size, fixedSize(-1));

export const subtractSizes = (a: Size, b: Size): Size => addSizes(a, negateSize(b));

export const sameSize = (a: Size, b: Size): boolean => a.text === b.text;

/** Whether a ≥ b whatever is bound. False means unknown. */
export const surelyAtLeast = (a: Size, b: Size): boolean =>
  subtractSizes(a, b).terms.every((term) => term.factor > 0);

/** The value of a size that is known now. */
export function fixedValue(size: Size): number | undefined {
  const { terms } = size;
  if (terms.length === 0) return 0;
  return terms.length === 1 && terms[0].variables.length === 0 ? terms[0].factor : undefined;
}

export const sizeVariables = (size: Size): string[] => size.terms.flatMap((term) => term.variables);

export function evaluateSize(size: Size, valueOf: (variable: string) => number): number {
  let total = 0;
  for (const { factor, variables } of size.terms) {
    let product = factor;
    for (const variable of variables) product *= valueOf(variable);
    total += product;
  }
  return total;
}

/** Kernels count in i32, and need a little room to round a length up to whole parts and tiles. */
export const LARGEST_COUNT = 2 ** 31 - 1024;

export function countProblem(size: Size, value: number): string {
  const count = fixedValue(size) === undefined ? `${size.text} = ${value}` : value;
  return (
    `the count ${count} is too large for i32, in which an axis, an index and the terms of an i32 ` +
    `sum are limited to ${LARGEST_COUNT}; keep long axes apart, and use toF32() before such a sum`
  );
}
