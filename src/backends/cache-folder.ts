import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Where built kernels and unpacked drivers are kept. It is always safe to delete. */
export function cacheFolder(): string {
  const { ARCGRAD_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(ARCGRAD_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "arcgrad"));
}
