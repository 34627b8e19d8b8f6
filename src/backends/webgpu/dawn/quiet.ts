/** Dawn and Vulkan drivers write warnings straight to file descriptor 2, and have no switch. */
import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";

const STANDARD_ERROR = 2;

type Muffler = <T>(action: () => T) => T;

/** Gives a function that discards what a synchronous action writes to standard error, on Linux. */
export async function loadMuffler(): Promise<Muffler> {
  if (process.platform !== "linux" || process.env.ARCGRAD_DRIVER_LOG) return (action) => action();
  const { default: koffi } = await import("koffi");
  const libc = koffi.load("libc.so.6");
  const duplicate = libc.func("int dup(int)");
  const replace = libc.func("int dup2(int, int)");
  return (action) => {
    const original: number = duplicate(STANDARD_ERROR);
    if (original < 0) return action();
    const sink = openSync(devNull, "w");
    replace(sink, STANDARD_ERROR);
    try {
      return action();
    } finally {
      replace(original, STANDARD_ERROR);
      closeSync(original);
      closeSync(sink);
    }
  };
}
