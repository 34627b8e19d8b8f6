import { translate } from "naga-wasm";
import { expect, test } from "vitest";
import { spirvTranslator } from "../../src/aot/targets/spirv.js";
import * as programs from "./programs.js";
import { filesIn, workspace } from "./support.js";

const { bundleOf } = workspace();
const STORAGE = { 2: "Uniform", 4: "Workgroup", 6: "Private", 7: "Function", 12: "StorageBuffer" };
const LAYOUT = { 4: "RowMajor", 5: "ColMajor", 6: "ArrayStride", 7: "MatrixStride", 35: "Offset" };

function* instructionsIn(bytes) {
  const words = new Uint32Array(new Uint8Array(bytes).buffer);
  for (let at = 5; at < words.length; at += words[at] >>> 16) {
    yield [words[at] & 0xffff, ...words.subarray(at + 1, at + (words[at] >>> 16))];
  }
}

/**
 * Each storage class and layout decoration that meet in a variable's type. Validators before 2025
 * do not check this (VUID-StandaloneSpirv-None-10684), so it is read from the module.
 */
function layoutsIn(bytes) {
  const [parts, decorations, variables] = [new Map(), [], []];
  for (const [opcode, first, ...rest] of instructionsIn(bytes)) {
    if (opcode === 28 || opcode === 29) parts.set(first, [rest[0]]); // OpType(Runtime)Array
    if (opcode === 30) parts.set(first, rest); // OpTypeStruct
    if (opcode === 32) parts.set(first, [rest[1]]); // OpTypePointer
    if (opcode === 59) variables.push([first, STORAGE[rest[1]]]); // OpVariable
    if (opcode === 71) decorations.push([first, LAYOUT[rest[0]]]); // OpDecorate
    if (opcode === 72) decorations.push([first, LAYOUT[rest[1]]]); // OpMemberDecorate
  }
  const within = (type) => [
    ...decorations.filter(([id, name]) => id === type && name).map(([, name]) => name),
    ...(parts.get(type) ?? []).flatMap(within),
  ];
  return variables.flatMap(([type, storage]) => within(type).map((name) => `${storage} ${name}`));
}

const kinds = (layouts) => [...new Set(layouts)].sort();
const IN_BUFFERS = ["StorageBuffer", "Uniform"].flatMap((x) => [`${x} ArrayStride`, `${x} Offset`]);

const shaderWith = (shared) => `
struct Pair { a: f32, b: array<f32, 3>, turn: mat2x2f }
@group(0) @binding(0) var<storage, read_write> result: array<f32>;
@group(0) @binding(1) var<uniform> uniforms: array<vec4<i32>, 2>;
var<workgroup> tile: ${shared};
var<private> pair: Pair;
@compute @workgroup_size(1) fn main() {
  let k = uniforms[0].x;
  var own = array(1.0, 2.0);
  result[0] = f32(tile[k][k]) + pair.b[k] + own[k];
}`;

test("only the types of buffers keep an explicit layout", async () => {
  const source = shaderWith("array<array<f32, 4>, 8>");
  const asGiven = layoutsIn(translate({ from: "wgsl", to: "spirv", source }).buffer);
  const stray = ["Workgroup ArrayStride", "Function ArrayStride", "Private Offset"];
  expect(asGiven).toEqual(expect.arrayContaining(stray));
  const mended = layoutsIn((await spirvTranslator())(source, "a shader"));
  expect(mended).toEqual(asGiven.filter((layout) => IN_BUFFERS.includes(layout)));
});

test("a type that needs a layout and must not have one is refused", async () => {
  const toSpirv = await spirvTranslator();
  expect(() => toSpirv(shaderWith("array<vec4<i32>, 2>"), "this")).toThrow(/this .* both in/);
});

test("a bundle's modules have no layout outside buffers, and clear no array in one store", async () => {
  const files = filesIn((await bundleOf(programs, { target: "webgpu", spirv: true })).out);
  const named = (ending) => [...files].filter(([name]) => name.endsWith(ending)).map(([, x]) => x);
  expect(named(".wgsl").join()).toMatch(/var<workgroup> \w+: array/);
  expect(kinds(named(".spv").flatMap(layoutsIn))).toEqual(IN_BUFFERS);
  for (const module of named(".spv")) {
    const all = [...instructionsIn(module)];
    const shared = all.filter(([opcode, , , storage]) => opcode === 59 && storage === 4);
    const stored = all.filter(([opcode]) => opcode === 62).map(([, pointer]) => pointer);
    expect(shared.filter(([, , id]) => stored.includes(id))).toEqual([]);
  }
});
