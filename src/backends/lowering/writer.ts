import { type Block, make, newName, type Operand, type Routine, scalar } from "./values.js";
import { type Statement, type Type, type Value, valueOf } from "./values.js";
import type { Op } from "./operations.js";

/** From `start` to below `end`. */
export interface Bounds {
  readonly start: Value;
  readonly end: Value;
}

/** Writes one routine, statement by statement. */
export class Writer {
  private readonly parameters: Value[] = [];
  /** The open blocks, outermost first. */
  private readonly blocks: Statement[][] = [[]];
  private readonly stems = new Map<string, number>();

  constructor(readonly name: string) {}

  parameter(label: string, type = scalar("i32")): Value {
    this.parameters.push(newName(label, type));
    return this.parameters.at(-1)!;
  }

  /** Declares the next parameters, all integers. */
  takes(...labels: string[]): Value[] {
    return labels.map((label) => this.parameter(label));
  }

  private emit(
    kind: Statement["kind"],
    operands: Operand[],
    name?: Value,
    ...blocks: Block[]
  ): void {
    const values = Array.from(operands, (operand) => valueOf(operand, name?.dtype));
    this.blocks.at(-1)!.push({ kind, name, values, blocks });
  }

  private fresh(stem: string, type: Type, isSettled = true, inside = 0): Value {
    const number = this.stems.get(stem) ?? 0;
    this.stems.set(stem, number + 1);
    return newName(`${stem}${number}`, type, this.blocks.length - 1 + inside, isSettled);
  }

  private collect(write: () => void): Block {
    this.blocks.push([]);
    write();
    return this.blocks.pop()!;
  }

  /** Names what a value is at this place. */
  let(value: Value): Value {
    if (value.isSettled && value.label) return value;
    const name = this.fresh("a", value);
    this.emit("let", [value], name);
    return name;
  }

  variable(stem: string, start: Operand): Value {
    const name = this.fresh(stem, valueOf(start), false);
    this.emit("let", [start], name);
    return name;
  }

  set(variable: Value, value: Operand): void {
    this.emit("set", [value], variable);
  }

  /** Memory of the thread or, where there are workgroups, of the workgroup. */
  array(stem: string, type: Type, length: number): Value {
    const name = this.fresh(stem, type);
    this.emit("array", [valueOf(length)], name);
    return name;
  }

  do(effect: Value): void {
    this.emit("do", [effect]);
  }

  effect(op: Op, args: Value[] = [], ...numbers: number[]): void {
    this.do(make(op, scalar("i32"), args, numbers));
  }

  store(to: Value, index: Operand, value: Operand, shift = 0): void {
    this.effect("store", [to, valueOf(index), valueOf(value, to.dtype).as(to.dtype)], shift);
  }

  /** Without a test, `yes` always runs. */
  if(test: Value | undefined, yes: () => void, no?: () => void): void {
    if (!test) return yes();
    this.emit("if", [test], undefined, this.collect(yes), ...(no ? [this.collect(no)] : []));
  }

  for(stem: string, [start, end, step = 1]: Operand[], write: (counter: Value) => void): void {
    const counter = this.fresh(stem, scalar("i32"), true, 1);
    const body = this.collect(() => write(counter));
    this.emit("for", [start, end, step], counter, body);
  }

  while(test: Value, write: () => void): void {
    this.emit("while", [test], undefined, this.collect(write));
  }

  /** Finds, by halving, the first position that is not `before` what is sought, or else the end. */
  search(start: Operand, end: Operand, isBefore: (position: Value) => Value): Value {
    const [low, high] = [this.variable("low", start), this.variable("high", end)];
    this.while(low.lt(high), () => {
      const middle = this.let(low.add(high).div(2));
      const [goUp, goDown] = [() => this.set(low, middle.add(1)), () => this.set(high, middle)];
      this.if(isBefore(middle), goUp, goDown);
    });
    return this.let(low);
  }

  /** Ends the routine at once if the test holds. */
  returnIf(test: Value): void {
    this.if(test, () => this.emit("return", []));
  }

  finish(result?: Value): Routine {
    if (result) this.emit("return", [result]);
    const type = result && { dtype: result.dtype, shape: result.shape };
    return { name: this.name, parameters: this.parameters, result: type, body: this.blocks[0] };
  }
}

const shared = new Map<string, Routine>();

/** A routine that kernels share. It is written when its name is first asked for. */
export function sharedRoutine(name: string, write: (out: Writer) => Value | void): Routine {
  if (!shared.has(name)) {
    const out = new Writer(name);
    shared.set(name, { ...out.finish(write(out) ?? undefined), isShared: true });
  }
  return shared.get(name)!;
}
