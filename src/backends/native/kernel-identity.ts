/** Tells kernels apart without lowering them, which would be most of the time to find them built. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Kernel } from "../../compiler/loop-ir.js";

let printerDigest: string | undefined;

/** Of all the code between the loop IR and C, as it runs: compiled or as TypeScript. */
function digestOfPrinter(): string {
  const self = fileURLToPath(import.meta.url);
  const lowering = readdirSync(join(self, "../../lowering"), { recursive: true, encoding: "utf8" });
  const modules = lowering.flatMap((file) => file.match(/^[^.]+(?=\.[jt]s$)/) ?? []).sort();
  const hash = createHash("sha256");
  for (const module of ["../native/print-kernel", "../../compiler/access", ...modules]) {
    hash.update(readFileSync(join(self, "../../lowering", module + extname(self))));
  }
  return hash.digest("hex");
}

/** Equal only for kernels that print the same C for vectors of one length. */
export const identityOf = ({ key }: Kernel): string =>
  `${(printerDigest ??= digestOfPrinter())} ${key}`;
