#!/usr/bin/env node
// Messages and profiles then name lines of the TypeScript source.
process.setSourceMapsEnabled(true);
await import("../dist/cli/main.js");
