/** Runs the command line, and turns an error into a message and an exit code. */
import { CommanderError } from "commander";
import { ArcgradError } from "../ir/errors.js";
import { userLine } from "../ir/origin.js";
import { printWarnings, tell } from "./output.js";
import { program } from "./program.js";

const FAILED = 1;
const BAD_INPUT = 2;
/** As a shell reports Ctrl-C. */
const INTERRUPTED = 130;

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (process.env.ARCGRAD_TRACE && error instanceof Error) tell(String(error.stack));
  if (error instanceof ArcgradError && error.name === "InterruptedError") {
    tell(error.message);
    return INTERRUPTED;
  }
  if (error instanceof ArcgradError) {
    tell(`error: ${error.message}`);
    return ["DivergenceError", "WriteError"].includes(error.name) ? FAILED : BAD_INPUT;
  }
  const line = error instanceof Error ? userLine(error) : undefined;
  tell(`error: ${error}${line ? ` (at ${line})` : ""}. Set ARCGRAD_TRACE=1 to see the stack.`);
  return FAILED;
}

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  process.exit(error.code === "EPIPE" ? 0 : report(error));
});

// A command prints the library's warnings itself, after its result. One on the back end cannot wait.
const printers = process.listeners("warning");
process.removeAllListeners("warning").on("warning", (warning) => {
  if (warning.name !== "ArcgradWarning") for (const print of printers) print(warning);
  else if ("code" in warning && warning.code === "ARCGRAD_BACK_END")
    printWarnings([warning.message]);
});

await program.parseAsync().catch((error: unknown) => (process.exitCode = report(error)));
