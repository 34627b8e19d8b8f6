/** The package's entries as a user's file sees them, when it runs with no build step. */
import { createRequire } from "node:module";
import { fail } from "../ir/origin.js";

/** What a module loader asks any module for. */
const PROBED = ["then", "default", "__esModule"];

/** Nothing checks such a file's imports, so a name that an entry lacks is refused when it is used. */
function guarded(entry: string, exported: object, entryWith: (name: string) => string | undefined) {
  return new Proxy(exported, {
    get(target, name) {
      const isKnown = name in target || typeof name === "symbol" || PROBED.includes(name);
      if (isKnown) return Reflect.get(target, name);
      const other = entryWith(name);
      const advice = other ? `import it from "${other}"` : "check its spelling";
      return fail("import", `"${entry}" exports no ${name}; ${advice}`);
    },
  });
}

/** Each is this very instance, so that the file's tensors and errors are the library's. */
export async function virtualEntries(): Promise<Record<string, object>> {
  const light: Record<string, object> = {
    arcgrad: await import("../index.js"),
    "arcgrad/parts": await import("../parts.js"),
    "arcgrad/models": await import("../models/index.js"),
  };
  // Loaded when a file asks for it, since it pulls in fast-check.
  const testing = (): object => createRequire(import.meta.url)("../testing/index.js");
  const entryWith = (name: string): string | undefined =>
    Object.entries({ ...light, "arcgrad/testing": testing() }).find(([, own]) => name in own)?.[0];
  const entries = Object.entries(light).map(([entry, own]) => [
    entry,
    guarded(entry, own, entryWith),
  ]);
  return {
    ...Object.fromEntries(entries),
    get "arcgrad/testing"(): object {
      return testing();
    },
  };
}
