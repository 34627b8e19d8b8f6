/** Turns a buffer into one of vec4 where every access to it is to a known component. */
import { rewrite } from "../optimise.js";
import { type Block, eachTerm, make, newName, pack, type Routine } from "../values.js";
import { type Statement, type Value, valueOf, vector } from "../values.js";

/** An offset as the index of a vec4 and a component, if that is the same at every point. */
export function inVectors(offset: Value): { index: Value; component: number } | undefined {
  let [index, isAligned] = [valueOf(0), true];
  const constant = eachTerm(offset, (term, factor) => {
    index = index.add(term.mul(factor >> 2));
    isAligned &&= factor % 4 === 0;
  });
  return isAligned ? { index: index.add(constant >> 2), component: constant & 3 } : undefined;
}

const storeIn = ({ values: [effect] }: Statement): Value | undefined =>
  effect?.op === "store" ? effect : undefined;

/** Storing one component may rewrite a whole vec4, so only four stores in a row become one. */
function isWholeVector(statements: Block): boolean {
  const stores = statements.map(storeIn);
  const [to, first] = stores[0]?.args ?? [];
  const follows = (store: Value | undefined, k: number): boolean =>
    store?.args[0] === to && store.args[1].sub(first).constant === k;
  return stores.length === 4 && !!to && inVectors(first)?.component === 0 && stores.every(follows);
}

/** The buffers whose every access is to a fixed component, and not just to the first. */
function candidatesIn({ parameters, body }: Routine): Value[] {
  const [unaligned, usedAcross] = [new Set<Value>(), new Set<Value>()];
  rewrite(body!, ({ op, args: [from, offset] }) => {
    const component = op === "load" ? inVectors(offset)?.component : op === "read" ? undefined : 0;
    if (component !== 0) (component ? usedAcross : unaligned).add(from);
    return undefined;
  });
  const noteStores = (block: Block): void => {
    for (let k = 0; k < block.length; k++) {
      const [to, isWhole] = [storeIn(block[k])?.args[0], isWholeVector(block.slice(k, k + 4))];
      if (to) (isWhole ? usedAcross : unaligned).add(to);
      if (isWhole) k += 3;
      else block[k].blocks.forEach(noteStores);
    }
  };
  noteStores(body!);
  return parameters.filter((buffer) => usedAcross.has(buffer) && !unaligned.has(buffer));
}

export function widen(routine: Routine): Routine {
  const widened = ({ label, dtype }: Value) => newName(label, { dtype, shape: "vectorPointer" });
  const wide = new Map(candidatesIn(routine).map((buffer) => [buffer, widened(buffer)]));
  const joinStores = (block: Block): Block =>
    block.flatMap((statement, k) => {
      const store = storeIn(statement);
      const to = store && wide.get(store.args[0]);
      if (!to) return { ...statement, blocks: statement.blocks.map(joinStores) };
      const { index, component } = inVectors(store.args[1])!;
      if (component > 0) return [];
      const values = pack(block.slice(k, k + 4).map((each) => storeIn(each)!.args[2]));
      return { ...statement, values: [make("store", store, [to, index, values], [0])] };
    });
  const body = rewrite(joinStores(routine.body!), ({ op, dtype, args }) => {
    if (op !== "load" || !wide.has(args[0])) return undefined;
    const { index, component } = inVectors(args[1])!;
    return make("load", vector(dtype), [wide.get(args[0])!, index, ...args.slice(2)], [0]).lane(
      component,
    );
  });
  return { ...routine, parameters: routine.parameters.map((x) => wide.get(x) ?? x), body };
}
