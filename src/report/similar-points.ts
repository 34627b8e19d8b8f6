/** For each point of the map, the others whose embeddings have the largest cosine with its own. */
import type { BackendName } from "../backends/engine.js";
import { openSession } from "../dsl/sessions/session.js";
import { input } from "../dsl/variable.js";
import { multiplyByTransposed } from "../eval/classifiers/host-product.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { axis } from "../ir/axis.js";

/** `count` for each point, the most similar first. */
export interface Similar {
  readonly count: number;
  readonly points: Int32Array;
  readonly cosines: Float32Array;
}

const MOST_SIMILAR = 8;
const BLOCK_ROWS = 256;
/** Below this many multiplications, the host is done before a compiler would be. */
const LEAST_COMPILED_WORK = 4e8;

/** Gives the inner products of a block of rows with all rows. */
interface Multiplier {
  times(block: Float32Array): Promise<ArrayLike<number>>;
  close?(): Promise<void>;
}

function onHost({ rows, columns, values }: DenseMatrix): Multiplier {
  const [all, products] = [new Float64Array(values), new Float64Array(BLOCK_ROWS * rows)];
  return {
    async times(block) {
      multiplyByTransposed(new Float64Array(block), all, columns, products);
      return products;
    },
  };
}

/** On the processor, since the run's adapter may be a slow one in software. */
async function compiled({ columns, values }: DenseMatrix, used?: BackendName): Promise<Multiplier> {
  const column = axis("column", columns);
  const [some, all] = [input("some", [axis("some"), column]), input("all", [axis("all"), column])];
  const session = await openSession({ backend: used === "native" ? used : "wasm" });
  const ready = session
    .set([all.assign(values)])
    .then(() => session.compile({ outputs: some.matmul(all.T) }));
  return {
    times: async (block) => (await (await ready).run([some.assign(block)])).data,
    close: () => session.close(),
  };
}

function keepLargest(found: Similar, point: number, products: ArrayLike<number>, from: number) {
  const { count, points, cosines } = found;
  const [first, last, rows] = [point * count, (point + 1) * count - 1, points.length / count];
  for (let other = 0; other < rows; other++) {
    const cosine = products[from + other];
    if (cosine <= cosines[last] || other === point) continue;
    let place = last;
    for (; place > first && cosines[place - 1] < cosine; place--) {
      cosines[place] = cosines[place - 1];
      points[place] = points[place - 1];
    }
    cosines[place] = cosine;
    points[place] = other;
  }
}

/** The rows have length 1. `used` is the back end of the run. */
export async function mostSimilar(unit: DenseMatrix, used?: BackendName): Promise<Similar> {
  const { rows, columns, values } = unit;
  const count = Math.max(0, Math.min(MOST_SIMILAR, rows - 1));
  const cosines = new Float32Array(rows * count).fill(-Infinity);
  const found = { count, points: new Int32Array(rows * count), cosines };
  const isLarge = rows * values.length >= LEAST_COMPILED_WORK;
  const multiplier = isLarge ? await compiled(unit, used) : onHost(unit);
  try {
    for (let start = 0; start < rows && count > 0; start += BLOCK_ROWS) {
      const end = Math.min(start + BLOCK_ROWS, rows);
      const products = await multiplier.times(values.subarray(start * columns, end * columns));
      for (let row = start; row < end; row++)
        keepLargest(found, row, products, (row - start) * rows);
    }
  } finally {
    await multiplier.close?.();
  }
  return found;
}
