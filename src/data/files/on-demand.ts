import { createRequire } from "node:module";

/**
 * Loads a package when a file first needs it. Unlike `import()` this does not wait, so that every
 * caller of a reader can stay synchronous. Node loads ES modules in this way since 20.19.
 */
export const loadPackage = <Exports>(name: string): Exports => createRequire(import.meta.url)(name);
