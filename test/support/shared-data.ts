import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { test } from "vitest";

const root = fileURLToPath(new URL("../../../shared/data/", import.meta.url));

export const dataPath = (name) => root + name;

/** A test on the real data sets. Without them it is skipped, except in CI, where it fails. */
export function dataTest(name, body) {
  test(name, (context) => {
    if (!existsSync(root)) {
      if (process.env.CI) throw new Error(`CI needs the data sets in ${root}`);
      context.skip(`the data sets are not in ${root}`);
    }
    return body(context);
  });
}
