/** All the files of a bundle. */
import { encodeSafetensors } from "../data/results/safetensors.js";
import { declarations } from "./declarations.js";
import type { Description } from "./describe.js";
import { linkRuntime } from "./link-runtime.js";
import {
  CONSTANTS_FILE,
  type Manifest,
  MANIFEST_FILE,
  metadataOf,
  WEIGHTS_FILE,
} from "./runtime/manifest.js";
import type { Subject } from "./subjects/subject.js";
import type { BundleTarget } from "./targets/target.js";
import { readableJson } from "./text.js";
import { type Contents, digestOf } from "./write-folder.js";

const entryModule = (loaded: readonly string[]): string =>
  [
    'import { open } from "./runtime.js";\n',
    "const files = {",
    ...loaded.map((name) => `  "${name}": new URL("./${name}", import.meta.url),`),
    "};\n",
    "export const load = (options) => open(files, options);\n",
  ].join("\n");

const PACKAGE = { private: true, type: "module", main: "index.js", types: "index.d.ts" };

export async function assemble(
  subject: Subject,
  description: Description,
  target: BundleTarget,
  targetName: string,
): Promise<Contents> {
  const { weights, constants } = description;
  const { format, version, name, ...plans } = description.manifest;
  const printed = await target.print(description, subject);
  const metadata = metadataOf({ name });
  const values = new Map([[WEIGHTS_FILE, encodeSafetensors(weights, metadata)]]);
  if (constants.size > 0) values.set(CONSTANTS_FILE, encodeSafetensors(constants, metadata));
  const javaScript = target.options && {
    "index.js": entryModule([MANIFEST_FILE, ...values.keys(), ...printed.loaded]),
    "index.d.ts": declarations(plans, subject, target.options),
    "runtime.js": await linkRuntime(targetName, plans),
    "package.json": `${JSON.stringify(PACKAGE, null, 2)}\n`,
  };
  const files = new Map([...Object.entries(javaScript ?? {}), ...printed.files, ...values]);
  const manifest: Manifest = {
    ...{ format, version, name, target: targetName, ...plans, ...printed.manifest },
    files: Object.fromEntries([...files].map(([path, contents]) => [path, digestOf(contents)])),
  };
  return files.set(MANIFEST_FILE, `${readableJson(manifest)}\n`);
}
