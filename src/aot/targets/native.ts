/** Kernels as C, with the runtime of the native back end. */
import { readdirSync } from "node:fs";
import { nativeTarget as limits } from "../../backends/native/device.js";
import { printKernel } from "../../backends/native/print-kernel.js";
import type { TitledKernel } from "../describe.js";
import { readSource, sourcePath } from "../package-files.js";
import { lineText } from "../text.js";
import { digestOf } from "../write-folder.js";
import { cBundle, copies } from "./c-bundle.js";
import { definitions, rows } from "./c-tables.js";
import { type BundleTarget, kernelFile, THREADS_OPTION } from "./target.js";

const NATIVE = "backends/native/c";

/** Each file uses only those before it. */
function nativeFiles(): string[] {
  const [first, last] = [["vector.h", "math.h", "call.h", "pool.c"], "exports.c"];
  const others = readdirSync(sourcePath(NATIVE)).filter((x) => x !== last && !first.includes(x));
  return [...first, ...others.sort(), last];
}

/** The vector width is the C compiler's choice, so a kernel that depends on it is printed for each. */
function kernelSource({ kernel, title }: TitledKernel, id: number): string {
  const name = `kernel_${id}`;
  const [wide, middle, narrow] = [16, 8, 4].map((lanes) => printKernel(kernel, name, lanes));
  const variants = ["#if LANES == 16", wide, "#elif LANES == 8", middle, "#else", narrow, "#endif"];
  const code = wide === middle && wide === narrow ? [wide] : variants;
  return [`/* ${lineText(title)} */`, `static void ${name}(const Call *call);\n`, ...code, ""].join(
    "\n",
  );
}

/** What index.js calls has the bundle's name too, so that one program can link several. */
function renamedExports(name: string): string {
  const exports = readSource(`${NATIVE}/memory.c`) + readSource(`${NATIVE}/exports.c`);
  const exported = [...new Set(exports.match(/(?<=\barcgrad_)\w+/g))];
  return definitions(
    Object.fromEntries(exported.map((x) => [`arcgrad_${x}`, `${name}_node_${x}`])),
  );
}

const BUILD = {
  flags: `# For other machines than this one, name their processor: make CFLAGS="-O2 -march=x86-64-v3"
CFLAGS ?= -O2 $(if $(filter x86_64,$(shell uname -m)),-march,-mcpu)=native`,
  libraries: "-lm -pthread -ldl",
};

export const nativeTarget: BundleTarget = {
  limits,
  keyOf: (kernel) => kernelSource({ kernel, title: "" }, 0),
  options: THREADS_OPTION,
  print(description, subject) {
    const { name } = description.manifest;
    const kernels = description.kernels.map(
      (kernel, id) => [kernelFile(id, kernel.title, "c"), kernelSource(kernel, id)] as const,
    );
    const table = rows(kernels.map((_, k) => `kernel_${k}`));
    const files = cBundle(description, subject, {
      ...BUILD,
      threadsDoc: "With 0 threads, each processor gets one.",
      sizeAdvice: "Use less data at a time.",
      kernels: [
        ["runtime/names.h", `${renamedExports(name)}\n`],
        ...copies(NATIVE, nativeFiles()),
        ...kernels,
        ["kernels/table.c", `static void (*const kernel_table[])(const Call *) = ${table};\n`],
      ],
      device: copies("aot/c", ["processor.c"]),
    });
    const buildId = digestOf([...files.values()].join(""));
    const forNode = [
      `uintptr_t ${name}_node_kernel(int id) { return (uintptr_t)kernel_table[id]; }`,
      `const char *${name}_node_build_id(void) { return "${buildId}"; }\n`,
    ];
    files.set(`${name}.c`, [files.get(`${name}.c`), ...forNode].join("\n"));
    return {
      files,
      loaded: [],
      manifest: { buildId, kernels: kernels.map(([file]) => ({ file })) },
    };
  },
};
