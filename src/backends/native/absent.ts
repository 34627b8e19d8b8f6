/** What a bundler for the web takes in place of device.ts; see "browser" in package.json. */
import { BackendError } from "../../ir/errors.js";
import type { Device } from "../device.js";

export async function openNativeDevice(): Promise<Device> {
  throw new BackendError('The back end "native" needs Node. In a browser, use "webgpu" or "wasm".');
}
