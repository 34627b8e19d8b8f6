import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** These wait for a browser, a compiler or many processes, or read much data. */
const SLOW = [
  "test/docs/*.test.ts",
  "test/browser/*.test.ts",
  "test/backends/webgpu/{products,reductions}.test.ts",
  "test/backends/native/cache.test.ts",
  "test/cli/basics.test.ts",
  "test/compiler/chains.test.ts",
  "test/data/{mutation,real-data}.test.ts",
  "test/fuzz/suspects.test.ts",
  "test/models/{activation-prompt,magprompt}.test.ts",
  "test/runs/{command,later-graph}.test.ts",
  "test/**/*.slow.test.ts",
];

// With `--mode quick` or `--mode slow` only that part runs.
export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^arcgrad$/, replacement: source("index.ts") },
      { find: "arcgrad/parts", replacement: source("parts.ts") },
      { find: /^arcgrad\/(\w+)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    include: mode === "slow" ? SLOW : ["test/**/*.test.ts"],
    exclude: mode === "quick" ? SLOW : [],
    // Files share their modules, and with them the open devices and the kernels already built.
    isolate: false,
    // The methods that tests write have no annotations, and each check of their types takes seconds.
    env: { ARCGRAD_TYPE_CHECK: "0" },
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    experimental: { fsModuleCache: true },
    globalSetup: "test/support/refresh-dist.js",
  },
}));
