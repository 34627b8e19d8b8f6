import type { Split } from "../../core/dataset.js";
import { invalid } from "../../files/file-error.js";

/** Takes the training, validation and test nodes, and refuses a node that is listed twice. */
export function splitFromIndices(place: string, nodes: number, parts: Int32Array[]): Split {
  const seen = new Uint8Array(nodes);
  for (const part of parts) {
    for (const node of part) {
      if (seen[node]++) throw invalid(place, `node ${node} appears twice in one split`);
    }
  }
  const [train, validation, test] = parts;
  return { train, validation, test };
}

export function splitFromMasks(place: string, masks: Int32Array[]): Split {
  const members = (mask: Int32Array) => mask.map((_, node) => node).filter((node) => mask[node]);
  return splitFromIndices(place, masks[0].length, masks.map(members));
}
