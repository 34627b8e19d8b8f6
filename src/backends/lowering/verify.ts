/** Checks what printers take for granted, so that a fault of the lowering is named where it is. */
import { signatures } from "../../ir/scalar-functions.js";
import { type Block, type Routine, scalar, type Type, type Value } from "./values.js";

const agree = (a: Type, b?: Type): boolean => a.dtype === b?.dtype && a.shape === b.shape;
const elementwise = new Set(Object.keys(signatures));

export function verify({ name, parameters, body = [] }: Routine): void {
  const visible = new Set(parameters);
  function fail(fault: string): never {
    throw new Error(`The lowering of ${name} is wrong: ${fault}.`);
  }

  function checkValue(value: Value): void {
    const { op, args, routine } = value;
    if (op === "name" && !visible.has(value)) fail(`${value.label} is out of scope`);
    if (args.length === 0 && !routine) return;
    const fits =
      op === "call"
        ? routine!.parameters.every((type, k) => agree(type, args[k]))
        : args.length < 2 ||
          !elementwise.has(op) ||
          agree(args[args.length - 2], args[args.length - 1]);
    if (!fits) fail(`${routine?.name ?? op} has operands of the wrong types`);
    args.forEach(checkValue);
  }

  function checkBlock(block: Block, isConditional: boolean): void {
    block.forEach(({ kind, name, values, blocks }) => {
      values.forEach(checkValue);
      const wanted = kind === "if" || kind === "while" ? scalar("bool") : kind !== "array" && name;
      if (wanted && !values.every((x) => agree(x, wanted))) fail(`a ${kind} has the wrong type`);
      if (kind === "set" && (name!.isSettled || !visible.has(name!))) fail("a set has no variable");
      if (isConditional && values[0]?.op === "barrier") fail("a barrier is under a condition");
      if (name) visible.add(name);
      blocks.forEach((inner) => checkBlock(inner, isConditional || kind === "if"));
      if (kind === "for") visible.delete(name!);
    });
    block.forEach(({ kind, name }) => name && kind !== "set" && visible.delete(name));
  }
  checkBlock(body, false);
}
