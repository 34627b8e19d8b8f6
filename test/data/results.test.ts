import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { embeddingsCsvPieces } from "../../src/data/results/embeddings-csv.js";
import { encodeNpy } from "../../src/data/results/npy.js";
import { decodeSafetensors, encodeSafetensors } from "../../src/data/results/safetensors.js";
import { ArcgradError } from "../../src/ir/errors.js";

const TENSORS = {
  mask: { shape: [3], values: Uint8Array.of(1, 0, 255) },
  "layer.weight": { shape: [2, 2], values: Float32Array.of(9, 1, -0, NaN, 1e-40).subarray(1) },
  step: { shape: [], values: BigInt64Array.of(2n ** 60n + 1n) },
  exact: { shape: [1], values: Float64Array.of(0.1) },
  größe: { shape: [0, 4], values: new Int32Array(0) },
};

function handWritten(header, contents) {
  const json = Buffer.from(JSON.stringify(header));
  const length = Buffer.from(BigUint64Array.of(BigInt(json.length)).buffer);
  return Buffer.concat([length, json, Buffer.from(contents.buffer)]);
}

describe("safetensors", () => {
  test("tensors and metadata come back as they were", () => {
    const { tensors, metadata } = decodeSafetensors(encodeSafetensors(TENSORS, { seed: "7" }));
    expect(Object.fromEntries(tensors)).toMatchObject(TENSORS);
    expect(metadata).toEqual({ seed: "7" });
  });

  test("the bytes do not depend on the order of the tensors", () => {
    const reversed = new Map(Object.entries(TENSORS).reverse());
    expect(encodeSafetensors(reversed)).toEqual(encodeSafetensors(TENSORS));
  });

  test.each([
    ["F16", [0x3c00, 0xc100, 0x0001, 0x7bff, 0xfc00], [1, -2.5, 2 ** -24, 65504, -Infinity]],
    ["BF16", [0x3f80, 0xc020, 0x7fc0], [1, -2.5, NaN]],
  ])("%s is widened", (dtype, bits, expected) => {
    const header = { a: { dtype, shape: [bits.length], data_offsets: [0, 2 * bits.length] } };
    const { tensors } = decodeSafetensors(handWritten(header, Uint16Array.from(bits)));
    expect(tensors.get("a").values).toEqual(Float32Array.from(expected));
  });

  test("overlapping tensors, unknown types and wrong shapes are refused", () => {
    const entry = { dtype: "U8", shape: [2], data_offsets: [0, 2] };
    const decode = (header) => () => decodeSafetensors(handWritten(header, new Uint8Array(2)), "f");
    expect(decode({ a: entry, b: entry })).toThrow(/^f: b overlaps/);
    expect(decode({ a: { ...entry, dtype: "F8_E4M3" } })).toThrow(/type F8_E4M3/);
    expect(decode({ a: { ...entry, shape: [1e9] } })).toThrow(/does not fit/);
    expect(() => encodeSafetensors({ a: { ...TENSORS.mask, shape: [2] } })).toThrow(/save a/);
  });

  test("every truncation is refused, and a changed byte never crashes", () => {
    const bytes = encodeSafetensors(TENSORS, { seed: "7" });
    for (let length = 0; length < bytes.length; length++) {
      expect(() => decodeSafetensors(bytes.slice(0, length))).toThrow(ArcgradError);
    }
    const anyPlace = fc.noBias(fc.nat(bytes.length - 1));
    const property = fc.property(anyPlace, fc.nat(255), (place, byte) => {
      try {
        const { tensors } = decodeSafetensors(bytes.with(place, byte));
        const fits = ({ shape, values }) => shape.reduce((a, b) => a * b, 1) === values.length;
        return [...tensors.values()].every(fits);
      } catch (error) {
        return error instanceof ArcgradError;
      }
    });
    fc.assert(property, { numRuns: 1000 });
  });
});

test("an npy file has an aligned header, then the values", () => {
  const bytes = Buffer.from(encodeNpy({ shape: [2], values: Float32Array.of(1.5, -2) }));
  expect(bytes.toString("latin1", 0, 128)).toBe(
    "\x93NUMPY\x01\x00\x76\x00{'descr': '<f4', 'fortran_order': False, 'shape': (2,), }"
      .padEnd(127)
      .concat("\n"),
  );
  expect([bytes.length, bytes.readFloatLE(128), bytes.readFloatLE(132)]).toEqual([136, 1.5, -2]);
});

describe("embeddings as CSV", () => {
  const linesOf = (ids, values) => {
    const matrix = { rows: ids.length, columns: 1, values: Float32Array.from(values) };
    return Buffer.concat([...embeddingsCsvPieces(ids, matrix)])
      .toString()
      .split("\n");
  };

  test("ids stay text", () => {
    const lines = linesOf(["007", "=1+1", "-5", 'a,"b"', "Zoë"], [1, 2, 3, 4, 0.5]);
    const rows = ['"007",1', `"'=1+1",2`, '"-5",3', '"a,""b""",4', '"Zoë",0.5'];
    expect(lines).toEqual(["\ufeffid,dim_0", ...rows, ""]);
  });

  test("values read back to the same float32", () => {
    const readBack = (value) => Math.fround(Number(linesOf(["a"], [value])[1].split(",")[1]));
    fc.assert(fc.property(fc.float({ noNaN: true }), (value) => readBack(value) === value));
  });
});
