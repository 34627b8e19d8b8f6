import type { CompiledProgram, Session } from "../../dsl/sessions/session.js";
import { nodeOf, type Tensor } from "../../dsl/tensor.js";
import type { Names } from "../../dsl/types.js";
import { type Assignment, input, type Variable } from "../../dsl/variable.js";
import { type Axis, lengthOf } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { fail } from "../../ir/origin.js";

/** What would not fit is computed again in every step, with the same result. */
const MOST_BYTES = 2 ** 30;

interface Entry {
  readonly source: Tensor;
  readonly standIn: Variable;
  readonly rowShape: readonly number[];
}

interface Store {
  readonly program: CompiledProgram<Tensor>;
  readonly rows: Map<number, HostTensor["data"]>;
}

const product = (lengths: readonly number[]): number => lengths.reduce((a, b) => a * b, 1);

/** Keeps rows that never change, such as the activations of frozen layers, for each item. */
export class RowCache {
  private readonly entries: Entry[] = [];
  private readonly stores = new WeakMap<Session, Map<Entry, Store>>();
  private bytes = 0;

  constructor(
    private readonly item: Axis,
    private readonly items: number,
  ) {}

  /** An input that takes the place of `source`. */
  standIn<A extends Names>(source: Tensor<A>): Tensor<A> {
    const [first, ...rest] = nodeOf("cached", source).axes;
    if (first !== this.item) fail("cached", `needs a row for each ${this.item.name}: ${source}`);
    const known = this.entries.find((entry) => entry.source.node === source.node);
    if (known) return known.standIn as Tensor as Tensor<A>;
    const rowShape = rest.map(lengthOf);
    const bytes = this.bytes + 4 * this.items * product(rowShape);
    if (bytes > MOST_BYTES) return source;
    this.bytes = bytes;
    const standIn = input<A>("cached rows", source.axes as never);
    this.entries.push({ source, standIn, rowShape });
    return standIn;
  }

  /** Fills the stand-ins, once the other inputs hold these items. */
  async load(session: Session, items: Int32Array): Promise<void> {
    const stores = this.stores.get(session) ?? new Map<Entry, Store>();
    this.stores.set(session, stores);
    for (const entry of this.entries) {
      const store = stores.get(entry) ?? {
        program: await session.compile({ outputs: entry.source }),
        rows: new Map(),
      };
      stores.set(entry, store);
      await session.set([await assignmentOf(entry, store, items)]);
    }
  }

  /** Drops what a session has kept, since its weights may yet be replaced. */
  forget(session: Session): void {
    for (const { rows } of this.stores.get(session)?.values() ?? []) rows.clear();
  }
}

async function assignmentOf(
  { standIn, rowShape }: Entry,
  { program, rows }: Store,
  items: Int32Array,
): Promise<Assignment> {
  const width = product(rowShape);
  if (!items.every((item) => rows.has(item))) {
    const computed = await program.run();
    items.forEach((item, k) => rows.set(item, computed.data.slice(k * width, (k + 1) * width)));
    return standIn.assign(computed);
  }
  const Values = rows.get(items[0]) instanceof Float64Array ? Float64Array : Float32Array;
  const values = new Values(items.length * width);
  items.forEach((item, k) => values.set(rows.get(item)!, k * width));
  return standIn.assign(new HostTensor(values, [items.length, ...rowShape]));
}
