import type { CompiledProgram, Session } from "../../dsl/sessions/session.js";
import type { Tensor } from "../../dsl/tensor.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { Node } from "../../ir/node.js";
import type { Inference } from "../model.js";

function joinRows(parts: readonly HostTensor[]): HostTensor {
  if (parts.length === 1) return parts[0];
  const rows = parts.reduce((sum, { shape }) => sum + shape[0], 0);
  const length = parts.reduce((sum, { data }) => sum + data.length, 0);
  const values = new (parts[0].data instanceof Float64Array ? Float64Array : Float32Array)(length);
  parts.reduce((start, { data }) => (values.set(data, start), start + data.length), 0);
  return new HostTensor(values, parts[0].shape.with(0, rows));
}

export function createInference<B>(
  session: Session,
  batches: { all(): Iterable<B> },
  load: (batch: B) => Promise<void>,
): Inference<B> {
  const programs = new Map<Node, CompiledProgram<Tensor>>();
  async function eachBatch(visit: (batch: B) => Promise<void>): Promise<void> {
    for (const batch of batches.all()) {
      await load(batch);
      await visit(batch);
    }
  }
  async function collect(rows: Tensor): Promise<HostTensor> {
    const program = programs.get(rows.node) ?? (await session.compile({ outputs: rows }));
    programs.set(rows.node, program);
    const parts: HostTensor[] = [];
    await eachBatch(async () => void parts.push(await program.run()));
    program.release();
    return joinRows(parts);
  }
  return { session, eachBatch, collect };
}
