/** A bundle in C: one file that includes all others, its header and a Makefile. */
import { COMPILE_FLAGS } from "../../backends/native/toolchain.js";
import type { Description } from "../describe.js";
import { readSource } from "../package-files.js";
import type { Subject } from "../subjects/subject.js";
import { commentText, cString } from "../text.js";
import { type CFunction, cFunctions, type OwnFunctions } from "./c-functions.js";
import { CTables, definitions } from "./c-tables.js";

type CFile = readonly [path: string, text: string];

/** A target's part. Each file uses only those before it. */
export interface CTarget extends OwnFunctions {
  /** These come before the plans and their runner. */
  readonly kernels: readonly CFile[];
  /** These come last, and define what src/aot/c/device.h declares. */
  readonly device: readonly CFile[];
  /** The Makefile's lines that set CFLAGS. */
  readonly flags: string;
  readonly libraries: string;
  /** The way out for a tensor that is too large. */
  readonly sizeAdvice: string;
}

export const copies = (folder: string, names: readonly string[], into = "runtime"): CFile[] =>
  names.map((file) => [`${into}/${file}`, readSource(`${folder}/${file}`)]);

const comment = (text: string): string =>
  text.trim() && `/* ${commentText(text.trim()).replaceAll("\n", "\n   ")} */\n`;

function header(
  { name, doc = "", notes }: Subject,
  functions: readonly CFunction[],
  { libraries }: CTarget,
): string {
  const guard = `${name.toUpperCase()}_BUNDLE_H`;
  const usage = `Link lib${name}.a, which make builds, with ${libraries}. A model serves one thread at a time.`;
  return [
    `${comment([doc, usage, ...notes].join("\n"))}#ifndef ${guard}\n#define ${guard}\n`,
    '#include <stdint.h>\n\n#ifdef __cplusplus\nextern "C" {\n#endif\n',
    readSource("aot/c/types.h"),
    `typedef struct ${name}_model ${name}_model;\n`,
    ...functions.map((each) => `${comment(each.doc)}${each.signature};\n`),
    "#ifdef __cplusplus\n}\n#endif\n#endif\n",
  ].join("\n");
}

function mainSource(
  name: string,
  included: readonly CFile[],
  functions: readonly CFunction[],
  { sizeAdvice }: CTarget,
): string {
  return [
    "#ifndef _GNU_SOURCE\n#define _GNU_SOURCE\n#endif",
    `#include "${name}.h"\n`,
    `${definitions({ MODEL: `${name}_model`, SIZE_ADVICE: cString(sizeAdvice) })}\n`,
    ...included.map(([path]) => `#include "${path}"`),
    ...functions.map(({ signature, body }) => `\n${signature} {\n  ${body}\n}`),
    "",
  ].join("\n");
}

const NEEDED_FLAGS = COMPILE_FLAGS.filter((flag) => /^-(f|std)/.test(flag)).join(" ");

const makefile = (name: string, target: CTarget): string =>
  `${target.flags}

all: lib${name}.a lib${name}.so

${name}.o: ${name}.c
\t$(CC) $(CPPFLAGS) $(CFLAGS) ${NEEDED_FLAGS} -c -o $@ ${name}.c

lib${name}.a: ${name}.o
\t$(AR) rcs $@ ${name}.o

lib${name}.so: ${name}.o
\t$(CC) $(LDFLAGS) -shared -o $@ ${name}.o ${target.libraries}
`;

export function cBundle(
  description: Description,
  subject: Subject,
  target: CTarget,
): Map<string, string> {
  const { name, graph } = description.manifest;
  const tables = new CTables(description);
  const functions = cFunctions(description.manifest, subject, tables, target);
  const inputs = ["values.c", ...(graph ? ["graph.c"] : []), "sizes.c"];
  const included: CFile[] = [
    ...copies("aot/c", ["prelude.h", "tables.h"]),
    ...target.kernels,
    ["kernels/plans.c", tables.print()],
    ...copies("aot/c", [...inputs, "device.h", "plan.c", "weights.c", "model.c"]),
    ...target.device,
  ];
  return new Map([
    ...included,
    [`${name}.h`, header(subject, functions, target)],
    [`${name}.c`, mainSource(name, included, functions, target)],
    ["Makefile", makefile(name, target)],
  ]);
}
