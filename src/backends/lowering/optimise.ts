/** Takes routines as they were written to what a printer prints. */
import { expand } from "./expand.js";
import type { Machine } from "./operations.js";
import { type Block, make, newName, type Routine, type Statement, Value } from "./values.js";
import { verify } from "./verify.js";

/** A longer expression is cut by naming its parts, for readers and for parsers' limits on nesting. */
const MOST_OPERATIONS = 8;

const isLeaf = (x: Value): boolean => x.args.length === 0 || x.constant !== undefined;

/** As `map`, but it gives the same list if nothing changes, as is most often so. */
function mapped<T>(items: readonly T[], change: (item: T) => T): readonly T[] {
  let copy: T[] | undefined;
  for (let k = 0; k < items.length; k++) {
    const item = change(items[k]);
    if (item !== items[k]) (copy ??= items.slice())[k] = item;
  }
  return copy ?? items;
}

export function eachStatement(block: Block, visit: (statement: Statement) => void): void {
  block.forEach((statement) => {
    visit(statement);
    statement.blocks.forEach((inner) => eachStatement(inner, visit));
  });
}

/** Replaces values from the leaves up, and then what replaced them, until `rule` gives nothing. */
export function rewrite(body: Block, rule: (value: Value) => Value | undefined): Block {
  const done = new Map<Value, Value>();
  const visit = (value: Value): Value => {
    const known = isLeaf(value) && !value.routine ? value : done.get(value);
    if (known) return known;
    const args = mapped(value.args, visit);
    const isSame = args === value.args;
    const rebuilt = isSame ? value : make(value.op, value, args, value.numbers, value.routine);
    const replaced = rule(rebuilt);
    const result = replaced ? visit(replaced) : rebuilt;
    done.set(value, result);
    return result;
  };
  const inStatement = ({ kind, name, values, blocks }: Statement): Statement => {
    return { kind, name, values: mapped(values, visit), blocks: mapped(blocks, inBlock) };
  };
  const inBlock = (block: Block): Block => block.map(inStatement);
  return inBlock(body);
}

const isLoop = ({ kind }: Statement): boolean => kind === "for" || kind === "while";

/** How often each value would be computed if those that are settled had names. */
function countUses(body: Block): Map<Value, number> {
  const uses = new Map<Value, number>();
  const visit = (value: Value): void => {
    if (isLeaf(value)) return;
    const before = uses.get(value) ?? 0;
    uses.set(value, before + 1);
    if (before === 0 || !value.isSettled) value.args.forEach(visit);
  };
  eachStatement(body, (statement) => {
    statement.values.forEach(visit);
    // A loop looks at its end at every turn.
    if (isLoop(statement)) visit(statement.values[statement.kind === "for" ? 1 : 0]);
  });
  return uses;
}

/**
 * Names each value that is used twice or can leave a loop, in the outermost block that has its
 * operands: unrolled copies share what they can, and quick compilers hoist little themselves.
 */
function place(body: Block): Block {
  const uses = countUses(body);
  const named = new Map<Value, Value>();
  const open: { statements: Statement[]; loops: number }[] = [];
  const operationsIn = (x: Value): number =>
    isLeaf(x) ? 0 : x.args.reduce((count, arg) => count + operationsIn(arg), 1);

  function define(value: Value, tree: Value, depth: number): Value {
    const name = newName(`v${named.size}`, value, depth);
    open[depth].statements.push({ kind: "let", name, values: [tree], blocks: [] });
    named.set(value, name);
    return name;
  }

  function visit(value: Value, depth: number, isPart = true): Value {
    const known = isLeaf(value) ? value : named.get(value);
    if (known) return known;
    const leavesLoop = value.isSettled && open[value.depth].loops < open[depth].loops;
    const moves = leavesLoop || (value.isSettled && uses.get(value)! > 1);
    const home = moves ? value.depth : depth;
    let args = mapped(value.args, (arg) => visit(arg, home));
    // Overflow in a constant expression may not compile, but a name is not a constant.
    if (args.every((arg) => arg.op === "constant")) {
      args = args.with(0, define(new Value("name", args[0]), args[0], 0));
    }
    const isSame = args === value.args;
    const tree = isSame ? value : new Value(value.op, value, args, value.numbers, value.routine);
    const isNamed = moves || (isPart && value.isSettled && operationsIn(tree) > MOST_OPERATIONS);
    return isNamed ? define(value, tree, home) : tree;
  }

  function inBlock(block: Block, loops: number): Block {
    const depth = open.push({ statements: [], loops }) - 1;
    block.forEach((statement) => {
      const values = mapped(statement.values, (value) => visit(value, depth, false));
      const blocks = mapped(statement.blocks, (inner) =>
        inBlock(inner, loops + +isLoop(statement)),
      );
      open[depth].statements.push({ kind: statement.kind, name: statement.name, values, blocks });
    });
    return open.pop()!.statements;
  }
  return inBlock(body, 0);
}

type Finished = { readonly routine: Routine; readonly callees: readonly Routine[] };
const sharedOn = new WeakMap<Machine, Map<Routine, Finished>>();

function finish(written: Routine, machine: Machine): Finished {
  const callees: Routine[] = [];
  const expanded = rewrite(written.body!, (value) => {
    if (value.routine?.body) callees.push(value.routine);
    return expand(value, machine);
  });
  const routine = { ...written, body: place(expanded) };
  verify(routine);
  return { routine, callees };
}

/** The routines and all that they call, ready to print, each after those that it calls. */
export function optimise(roots: readonly Routine[], machine: Machine): Routine[] {
  if (!sharedOn.has(machine)) sharedOn.set(machine, new Map());
  const own = new Map<Routine, Finished>();
  const ordered = new Set<Routine>();
  const visit = (written: Routine): void => {
    const known = written.isShared ? sharedOn.get(machine)! : own;
    if (!known.has(written)) known.set(written, finish(written, machine));
    const { routine, callees } = known.get(written)!;
    callees.forEach(visit);
    ordered.add(routine);
  };
  roots.forEach(visit);
  return [...ordered];
}
