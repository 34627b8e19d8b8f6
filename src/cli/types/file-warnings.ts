import { noting } from "../../dsl/mistakes/notebook.js";
import { printWarnings } from "../output.js";
import { startTypeCheck } from "./type-warnings.js";

/**
 * Runs a command on a method. `warnings` gives what no run can know of its file: the type errors, and
 * the unknown options of layers that it made on import. They precede an error, which they may explain.
 */
export async function withFileWarnings(
  nameOrFile: string | undefined,
  command: (warnings: () => Promise<string[]>) => Promise<void>,
): Promise<void> {
  const types = startTypeCheck(nameOrFile);
  const ignored = new Set<string>();
  const warnings = async (): Promise<string[]> => [...ignored, ...(await types.warnings())];
  try {
    await noting({ ignored }, () => command(warnings));
  } catch (error) {
    if ((error as Error | undefined)?.name !== "InterruptedError") printWarnings(await warnings());
    throw error;
  } finally {
    types.stop();
  }
}
