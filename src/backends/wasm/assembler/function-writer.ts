import { type Func, i32, type Instruction, type Local, type Operand, Value } from "./value.js";
import type { Type } from "./value.js";

const isCheap = (value: Value): boolean => value.op === "local.get" || value.constant !== undefined;

/** The values that occur more than once below an instruction. */
function repeatedIn({ args }: Instruction): Set<Value> {
  const [seen, repeated] = [new Set<Value>(), new Set<Value>()];
  const visit = (value: Value): void => {
    if (isCheap(value)) return;
    if (seen.has(value)) return void repeated.add(value);
    seen.add(value);
    value.args.forEach(visit);
  };
  args.forEach(visit);
  return repeated;
}

/** Writes one function, statement by statement. A value is computed where a statement uses it. */
export class FunctionWriter {
  /** The open blocks, outermost first. */
  protected readonly blocks: Instruction[][] = [[]];
  private readonly parameters: Local[] = [];
  private readonly locals: Local[] = [];
  private readonly nameCounts = new Map<string, number>();
  private result?: Type;

  constructor(private readonly name: string) {}

  private newLocal(list: Local[], stem: string, type: Type): Value {
    const count = this.nameCounts.get(stem) ?? 0;
    this.nameCounts.set(stem, count + 1);
    const local = { name: count > 0 ? `${stem}_${count}` : stem, type };
    list.push(local);
    return new Value(type, "local.get", [], { local });
  }

  parameter(name: string, type: Type = "i32"): Value {
    return this.newLocal(this.parameters, name, type);
  }

  /** Declares the next parameters, all integers. */
  takes(...names: string[]): Value[] {
    return names.map((name) => this.parameter(name));
  }

  /** A value that the statement uses twice is first given a local, and so is computed once. */
  emit(statement: Instruction, block = this.blocks.at(-1)!): void {
    const repeated = repeatedIn(statement);
    const named = new Map<Value, Value>();
    const share = (value: Value): Value => {
      if (isCheap(value) || named.has(value)) return named.get(value) ?? value;
      const rebuilt = new Value(value.type, value.op, value.args.map(share), value.immediates);
      if (repeated.has(value)) named.set(value, this.let("t", rebuilt, block));
      return named.get(value) ?? rebuilt;
    };
    block.push(repeated.size > 0 ? { ...statement, args: statement.args.map(share) } : statement);
  }

  let(name: string, start: Operand, block?: Instruction[]): Value {
    const local = this.newLocal(this.locals, name, i32(start).type);
    this.set(local, start, block);
    return local;
  }

  set(local: Value, value: Operand, block?: Instruction[]): void {
    this.emit({ op: "local.set", args: [local.like(value)], immediates: local.immediates }, block);
  }

  private collect(write: () => void): Instruction[] {
    this.blocks.push([]);
    write();
    return this.blocks.pop()!;
  }

  if(test: Value, yes: () => void, no?: () => void): void {
    this.emit({
      op: "if",
      args: [test],
      body: this.collect(yes),
      otherwise: no && this.collect(no),
    });
  }

  /** The test stands at the end of the loop, since V8 moves constants out of no other kind. */
  while(test: Value, write: () => void): void {
    this.if(test, () => {
      const body = this.collect(() => {
        write();
        this.emit({ op: "br_if", args: [test], immediates: { numbers: [0] } });
      });
      this.emit({ op: "loop", args: [], body });
    });
  }

  for(name: string, [start, end, step = 1]: Operand[], write: (counter: Value) => void): void {
    const counter = this.let(name, start);
    this.while(counter.lt(end), () => {
      write(counter);
      this.set(counter, counter.add(step));
    });
  }

  return(value?: Value): void {
    this.result = value?.type;
    this.emit({ op: "return", args: value ? [value] : [] });
  }

  finish(): Func {
    const { name, parameters, locals, result, blocks } = this;
    return { name, parameters, locals, result, body: blocks[0] };
  }
}

/** A function that all kernels share. It is written when it is first needed. */
export function routine(name: string, write: (out: FunctionWriter) => void): () => Func {
  let written: Func | undefined;
  return () => {
    if (written) return written;
    const out = new FunctionWriter(name);
    write(out);
    return (written = out.finish());
  };
}
