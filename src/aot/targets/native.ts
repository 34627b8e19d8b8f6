/** One C file with its header, which includes the kernels and the runtime. */
import { readdirSync } from "node:fs";
import { nativeTarget as limits } from "../../backends/native/device.js";
import { printKernel } from "../../backends/native/print-kernel.js";
import { COMPILE_FLAGS } from "../../backends/native/toolchain.js";
import type { TitledKernel } from "../describe.js";
import { readSource, sourcePath } from "../package-files.js";
import type { Subject } from "../subjects/subject.js";
import { commentText, lineText } from "../text.js";
import { digestOf } from "../write-folder.js";
import { type CFunction, cFunctions } from "./c-functions.js";
import { CTables } from "./c-tables.js";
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

const comment = (text: string): string =>
  text.trim() && `/* ${commentText(text.trim()).replaceAll("\n", "\n   ")} */\n`;

function header({ name, doc = "", notes }: Subject, functions: readonly CFunction[]): string {
  const guard = `${name.toUpperCase()}_BUNDLE_H`;
  const usage = `Link lib${name}.a, which make builds, with -lm -pthread. A model serves one thread at a time.`;
  return [
    `${comment([doc, usage, ...notes].join("\n"))}#ifndef ${guard}\n#define ${guard}\n`,
    '#include <stdint.h>\n\n#ifdef __cplusplus\nextern "C" {\n#endif\n',
    readSource("aot/c/types.h"),
    `typedef struct ${name}_model ${name}_model;\n`,
    ...functions.map((each) => `${comment(each.doc)}${each.signature};\n`),
    "#ifdef __cplusplus\n}\n#endif\n#endif\n",
  ].join("\n");
}

function mainSource(name: string, included: readonly string[], functions: readonly CFunction[]) {
  const exports = readSource(`${NATIVE}/memory.c`) + readSource(`${NATIVE}/exports.c`);
  const exported = new Set(exports.match(/(?<=\barcgrad_)\w+/g));
  return [
    "#ifndef _GNU_SOURCE\n#define _GNU_SOURCE\n#endif",
    `#include "${name}.h"\n\n#define MODEL ${name}_model\n`,
    "/* What index.js calls has the bundle's name too, so that one program can link several. */",
    ...[...exported].map((routine) => `#define arcgrad_${routine} ${name}_node_${routine}`),
    "",
    ...included.map((file) => `#include "${file}"`),
    ...functions.map(({ signature, body }) => `\n${signature} {\n  ${body}\n}`),
    `\nuintptr_t ${name}_node_kernel(int id) { return (uintptr_t)kernel_table[id]; }\n`,
  ].join("\n");
}

const NEEDED_FLAGS = COMPILE_FLAGS.filter((flag) => /^-(f|std)/.test(flag)).join(" ");

const makefile = (
  name: string,
): string => `# For other machines than this one, name their processor: make CFLAGS="-O2 -march=x86-64-v3"
CFLAGS ?= -O2 $(if $(filter x86_64,$(shell uname -m)),-march,-mcpu)=native

all: lib${name}.a lib${name}.so

${name}.o: ${name}.c
\t$(CC) $(CFLAGS) ${NEEDED_FLAGS} -c -o $@ ${name}.c

lib${name}.a: ${name}.o
\t$(AR) rcs $@ ${name}.o

lib${name}.so: ${name}.o
\t$(CC) -shared -o $@ ${name}.o -lm -pthread -ldl
`;

export const nativeTarget: BundleTarget = {
  limits,
  keyOf: (kernel) => kernelSource({ kernel, title: "" }, 0),
  options: THREADS_OPTION,
  print(description, subject) {
    const { name, graph } = description.manifest;
    const tables = new CTables(description);
    const functions = cFunctions(description.manifest, subject, tables);
    const copies = (folder: string, names: readonly string[]) =>
      names.map((file) => [`runtime/${file}`, readSource(`${folder}/${file}`)] as const);
    const kernels = description.kernels.map(
      (kernel, id) => [kernelFile(id, kernel.title, "c"), kernelSource(kernel, id)] as const,
    );
    const runner = [
      "values.c",
      ...(graph ? ["graph.c"] : []),
      "sizes.c",
      "plan.c",
      "weights.c",
      "model.c",
    ];
    const included = new Map([
      ...copies("aot/c", ["prelude.h", "tables.h"]),
      ...copies(NATIVE, nativeFiles()),
      ...kernels,
      ["kernels/plans.c", tables.print()],
      ...copies("aot/c", runner),
    ]);
    const buildId = digestOf([...included.values()].join(""));
    const identity = `const char *${name}_node_build_id(void) { return "${buildId}"; }\n`;
    const files = new Map([
      ...included,
      [`${name}.h`, header(subject, functions)],
      [`${name}.c`, mainSource(name, [...included.keys()], functions) + identity],
      ["Makefile", makefile(name)],
    ]);
    return {
      files,
      loaded: [],
      manifest: { buildId, kernels: kernels.map(([file]) => ({ file })) },
    };
  },
};
