import { copyOf, type HostTensor } from "../ir/host-tensor.js";
import { typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { download, type Hardware, type Source, upload } from "./device-memory.js";
import type { HostOutput, RunnableHostCall, Stored } from "./runnable-plan.js";

function checkOutput(node: HostOutput, values: ArrayLike<number> | undefined, count: number) {
  const output = `output ${node.op.output} is declared as ${typeText(node)}`;
  if (values?.length !== count) {
    const problem = `${output}, ${count} values, but the function gave ${values?.length ?? "none"}`;
    fail(node.op.fn.name, problem, node.origin);
  }
  return values;
}

/** Runs host functions for one run of a program: once for each call, however many outputs it has. */
export function hostCaller(): (
  node: HostOutput,
  inputs: readonly HostTensor[],
  shape: readonly number[],
) => ArrayLike<number> {
  const calls: { node: HostOutput; outputs: readonly ArrayLike<number>[] }[] = [];
  return (node, inputs, shape) => {
    const { fn, output } = node.op;
    const sameCall = (other: HostOutput): boolean =>
      other.op.fn === fn && other.inputs.every((input, k) => input === node.inputs[k]);
    let call = calls.find((known) => sameCall(known.node));
    if (!call) {
      // The function gets copies, so that it cannot change values that the program still reads.
      const copies = inputs.map(copyOf);
      calls.push((call = { node, outputs: fn.run(copies) }));
    }
    const count = shape.reduce((a, b) => a * b, 1);
    return checkOutput(node, call.outputs[output], count);
  };
}

/** Makes a plan's call of the host, between two of its segments. */
export async function callHostOn(
  device: Hardware,
  { inputs, outputs }: RunnableHostCall,
  sourcesOf: (nodes: readonly Stored[]) => Source[],
): Promise<void> {
  const [values, call] = [await download(device, sourcesOf(inputs)), hostCaller()];
  sourcesOf(outputs).forEach(({ node, buffer, shape }, k) =>
    upload(device, buffer, node, call(outputs[k], values, shape)),
  );
}
