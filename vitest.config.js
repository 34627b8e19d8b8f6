import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^arcgrad$/, replacement: source("index.ts") },
      { find: "arcgrad/parts", replacement: source("parts.ts") },
      { find: /^arcgrad\/(\w+)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    // Files share their modules, and with them the open devices and the kernels already built.
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    globalSetup: "test/support/refresh-dist.js",
  },
});
