import type { Formula } from "./formula.js";
import { Linear } from "./linear.js";
import { indent, uniformText } from "./module.js";
import { literalText } from "./scalars.js";

/**
 * The body of a shader. Each distinct value is computed once, in the outermost block that has its
 * operands: unrolled copies share what they can, and software drivers hoist little themselves.
 */
export class Code {
  readonly declarations = new Set<string>();
  private readonly blocks: string[][] = [[]];
  private readonly names = new Map<string, string>();
  private readonly depths = new Map<string, number>();

  get lines(): readonly string[] {
    return this.blocks[0];
  }

  line(text: string): void {
    this.blocks[this.blocks.length - 1].push(text);
  }

  block(header: string, body: () => void): void {
    this.blocks.push([]);
    body();
    const lines = this.blocks.pop()!;
    for (const line of [`${header} {`, ...lines.map(indent), "}"]) this.line(line);
  }

  /** Runs `body` where all the conditions that are present hold. */
  when(conditions: readonly (string | undefined)[], body: () => void): void {
    const present = conditions.filter((condition) => condition !== undefined);
    if (present.length === 0) body();
    else this.block(`if (${present.join(" & ")})`, body);
  }

  loop(start: Linear, end: Linear, step: number, body: (counter: Linear) => void): void {
    const counter = this.newName("k", this.blocks.length);
    const [from, to] = [this.integer(start), this.integer(end)];
    const header = `for (var ${counter} = ${from}; ${counter} < ${to}; ${counter} += ${step})`;
    this.block(header, () => body(Linear.of(counter)));
  }

  /** Names an expression whose value does not depend on when it is computed. */
  value(text: string): string {
    let name = this.names.get(text);
    if (name === undefined) {
      const operands = text.match(/\b[a-z]\d+\b/g) ?? [];
      const depth = Math.max(0, ...operands.map((operand) => this.depthOf(operand)));
      name = this.newName("v", depth);
      this.blocks[depth].push(`let ${name} = ${text};`);
      this.names.set(text, name);
    }
    return name;
  }

  /** Names what a variable or workgroup memory holds at this place. */
  snapshot(text: string): string {
    const name = this.newName("v", this.blocks.length - 1);
    this.line(`let ${name} = ${text};`);
    return name;
  }

  variable(initial: string): string {
    const name = this.newName("a", this.blocks.length - 1);
    this.line(`var ${name} = ${initial};`);
    return name;
  }

  /** A name or a literal for an integer. Outer terms come first, so that their sum is hoisted. */
  integer({ terms, constant }: Linear): string {
    const outerFirst = [...terms].sort(([a], [b]) => this.depthOf(a) - this.depthOf(b));
    const addends = outerFirst.map(([name, factor]) =>
      factor === 1 ? name : this.value(`${name} * ${literalText(factor, "i32")}`),
    );
    if (constant !== 0 || addends.length === 0) addends.push(literalText(constant, "i32"));
    return addends.reduce((sum, addend) => this.value(`${sum} + ${addend}`));
  }

  count(formula: Formula): Linear {
    if (typeof formula === "number") return Linear.of(formula);
    switch (formula.kind) {
      case "size":
        return Linear.of(this.value(uniformText(formula.slot)));
      case "sum":
        return formula.addends.map((f) => this.count(f)).reduce((a, b) => a.plus(b));
      case "product":
        return formula.factors.map((f) => this.count(f)).reduce((a, b) => this.multiply(a, b));
      case "ceilDiv":
        return this.divide(this.count(formula.of).plus(formula.by - 1), formula.by)[0];
    }
  }

  multiply(a: Linear, b: Linear): Linear {
    if (a.isConstant) return b.times(a.constant);
    if (b.isConstant) return a.times(b.constant);
    return Linear.of(this.value(`${this.integer(a)} * ${this.integer(b)}`));
  }

  /** For operands that are not negative, which allows the cheaper unsigned division. */
  divide(dividend: Linear, by: Formula): [quotient: Linear, remainder: Linear] {
    // A loop of extent 0 has no points, but a literal division by 0 would not compile.
    const divisor = this.count(by);
    if (divisor.isConstant && divisor.constant <= 1) return [dividend, Linear.of(0)];
    const text = `i32(u32(${this.integer(dividend)}) / u32(${this.integer(divisor)}))`;
    const quotient = Linear.of(this.value(text));
    return [quotient, dividend.minus(this.multiply(quotient, divisor))];
  }

  less(a: Linear, b: Linear): string {
    return this.value(`${this.integer(a)} < ${this.integer(b)}`);
  }

  min(a: Linear, b: Linear): Linear {
    return Linear.of(this.value(`min(${this.integer(a)}, ${this.integer(b)})`));
  }

  /** The position, or the last one below `count`: threads past the end repeat valid work. */
  clamp(position: Linear, count: Linear): Linear {
    return Linear.of(this.value(`max(${this.integer(this.min(position, count.plus(-1)))}, 0i)`));
  }

  /** This thread's number in the whole dispatch. Threads from `count` on return. */
  threadBelow(count: Formula, workgroupSize: number): Linear {
    const index = Linear.of(this.value(`group * ${workgroupSize} + thread`));
    this.line(`if (!${this.less(index, this.count(count))}) { return; }`);
    return index;
  }

  private depthOf(name: string): number {
    return this.depths.get(name) ?? 0;
  }

  private newName(prefix: string, depth: number): string {
    const name = `${prefix}${this.depths.size}`;
    this.depths.set(name, depth);
    return name;
  }
}
