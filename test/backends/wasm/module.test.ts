import { expect, test } from "vitest";
import { axis, input } from "arcgrad";
import { encodeKernels, printKernel } from "../../../src/backends/wasm/module.js";
import { wasmTarget } from "../../../src/backends/wasm/target.js";
import { compile } from "../../../src/compiler/compile.js";

function kernelsOf(outputs) {
  const program = { outputs: outputs.map(({ node }) => node), updates: new Map() };
  return compile(program, wasmTarget).kernels;
}

function layer() {
  const [node, feature, width] = [axis("node"), axis("feature", 9), axis("width", 8)];
  const h = input("x", [node, feature]).matmul(input("weight", [feature, width]));
  return kernelsOf([h.tanh(), h.sin().sum(node), h.argsort()]);
}

test("equal programs give equal bytes, whatever was encoded before", () => {
  const first = encodeKernels(layer());
  encodeKernels(kernelsOf([input("y", [axis("item")]).cos()]), { fused: true });
  expect(encodeKernels(layer())).toEqual(first);
});

test("a module imports only its memory and what it calls, and exports two functions a kernel", () => {
  const kernels = layer();
  const module = new WebAssembly.Module(encodeKernels(kernels));
  const names = (entries) => entries.map(({ name }) => name);
  expect(names(WebAssembly.Module.imports(module))).toEqual(["memory", "sin"]);
  expect(names(WebAssembly.Module.exports(module))).toEqual(
    kernels.flatMap((_, k) => [`cost${k}`, `run${k}`]),
  );
});

test("the text shows vectors, and relaxed instructions only where they were asked for", () => {
  const [kernel] = kernelsOf([input("x", [axis("item")]).exp()]);
  const strict = printKernel(kernel, "growth");
  expect(strict).toMatch(/^\(func \$growth\n {2}\(param \$call i32\)/);
  expect(strict).toMatch(/v128\.load[^]*f32x4\.mul[^]*v128\.store/);
  expect(strict.split("(")).toHaveLength(strict.split(")").length);
  expect(strict).not.toContain("relaxed");
  expect(printKernel(kernel, "growth", { fused: true })).toContain("f32x4.relaxed_madd");
});
