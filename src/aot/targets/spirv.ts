import { ArcgradError, BackendError } from "../../ir/errors.js";
import { withoutClearing, withoutStrayLayouts } from "./spirv-edits.js";

/** The last line of a kernel's preamble. */
const THREAD_LINE = "let thread = i32(local);";

/**
 * Workgroup memory starts at 0. naga leaves that to one thread, in a store that a driver unrolls, so
 * this has all threads clear it in loops. Gives nothing for a shader that it cannot do that for.
 */
function clearingTogether(source: string): string | undefined {
  const arrays = [...source.matchAll(/^var<workgroup> (\w+): array<(.+), (\d+)>;$/gm)];
  const threads = /@workgroup_size\((\d+)\)/.exec(source)?.[1];
  const isWhole = arrays.length === source.match(/var<workgroup>/g)?.length;
  if (!isWhole || !source.includes(THREAD_LINE)) return undefined;
  const loops = arrays.map(([, name, type, length]) => {
    const element = `${name}[cleared]`;
    const clear = type.startsWith("atomic")
      ? `atomicStore(&${element}, 0)`
      : `${element} = ${type}()`;
    return `for (var cleared = thread; cleared < ${length}; cleared += ${threads}) { ${clear}; }`;
  });
  return source.replace(THREAD_LINE, [THREAD_LINE, ...loops, "workgroupBarrier();"].join("\n"));
}

/** Translates WGSL with naga, the shader compiler of wgpu. `place` names it in messages. */
export async function spirvTranslator(): Promise<(source: string, place: string) => Uint8Array> {
  const { translate } = await import("naga-wasm").catch((error: Error) => {
    throw new ArcgradError(
      `Writing SPIR-V needs a package: npm install naga-wasm. ${error.message}`,
    );
  });
  return (source, place) => {
    try {
      const clearing = clearingTogether(source);
      const given = translate({ from: "wgsl", to: "spirv", source: clearing ?? source });
      const words = withoutStrayLayouts(clearing ? withoutClearing(given) : given);
      return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
    } catch (error) {
      const { formatted = error } = error as { formatted?: string };
      throw new BackendError(`naga cannot translate ${place} to SPIR-V. ${formatted}`);
    }
  };
}
