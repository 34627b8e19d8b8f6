import { ArcgradError, BackendError } from "../../ir/errors.js";
import { withoutStrayLayouts } from "./spirv-layout.js";

/** Translates WGSL with naga, the shader compiler of wgpu. `place` names it in messages. */
export async function spirvTranslator(): Promise<(source: string, place: string) => Uint8Array> {
  const { translate } = await import("naga-wasm").catch((error: Error) => {
    throw new ArcgradError(`Writing SPIR-V needs a package: npm install naga-wasm. ${error.message}`);
  });
  return (source, place) => {
    try {
      const words = withoutStrayLayouts(translate({ from: "wgsl", to: "spirv", source }));
      return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
    } catch (error) {
      const { formatted = error } = error as { formatted?: string };
      throw new BackendError(`naga cannot translate ${place} to SPIR-V. ${formatted}`);
    }
  };
}
