import { ArcgradError } from "../../ir/errors.js";

/** The address of each file that a bundle reads, written out so that a web bundler finds them. */
export type Files = Readonly<Record<string, URL>>;

/** Asked for at run time, so that a browser and its bundler never meet a module of Node. */
const nodeModule: NodeJS.Process["getBuiltinModule"] | undefined =
  globalThis.process?.getBuiltinModule;

/** Reads a path or a file: URL from the disk, and fetches any other address. */
export async function readBytes(place: string): Promise<Uint8Array<ArrayBuffer>> {
  try {
    if (nodeModule && !/^(https?|data|blob):/.test(place)) {
      const path = place.startsWith("file:") ? new URL(place) : place;
      return nodeModule("node:fs").readFileSync(path);
    }
    const response = await fetch(place);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    const cause = (error as Error).message;
    throw new ArcgradError(`Cannot read ${place}: ${cause}. Check that the file is there.`);
  }
}

export const readText = async ({ href }: URL): Promise<string> =>
  new TextDecoder().decode(await readBytes(href));
