/** Tunings in the cache. Each is kept under its id, and an adapter's latest also under its name. */
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Kernel } from "../../../compiler/loop-ir.js";
import { ArcgradError } from "../../../ir/errors.js";
import { attempt, cacheFolder } from "../../cache-folder.js";
import type { Schedule } from "../wgsl/shader.js";
import type { ShaderSetting, Tuning } from "./shaders.js";
import { variantNames } from "./variants.js";

const [FORMAT, VERSION] = ["arcgrad-tuning", 1];

type Adapter = Pick<ShaderSetting, "adapterName" | "schedule">;

/** The names of variants, by the digests of their kernels. */
export type Choices = Readonly<Record<string, string>>;

const digest = (text: string): string =>
  createHash("sha256").update(text).digest("hex").slice(0, 12);

export const kernelDigest = ({ key }: Kernel): string => digest(key);

export const fileOf = (name: string): string => join(cacheFolder(), "tunings", `${name}.json`);
const latestOf = ({ adapterName, schedule }: Adapter): string =>
  fileOf(`latest-${digest(`${adapterName} ${schedule}`)}`);

export const tuningOf = (choices: Choices): Tuning => ({
  id: digest(JSON.stringify(Object.entries(choices).sort())),
  variantOf: (kernel) => choices[kernelDigest(kernel)],
});

/** The choices in a file, or what is wrong with it. */
function readChoices(file: string, schedule: Schedule): Choices | string {
  if (!existsSync(file)) return "does not exist";
  const stored = attempt(() => JSON.parse(readFileSync(file, "utf8")));
  if (stored?.format !== FORMAT || !(stored.kernels instanceof Object)) return "is not a tuning";
  if (stored.version !== VERSION) return "is from another version of Arcgrad";
  if (stored.schedule !== schedule) return `is not for the ${schedule} schedule`;
  const known: unknown[] = variantNames(schedule);
  const isKnown = Object.values(stored.kernels).every((name) => known.includes(name));
  return isKnown ? stored.kernels : "names a variant that this version of Arcgrad lacks";
}

/** The adapter's latest choices. A faulty file only costs speed, so it gets a warning. */
export function latestChoices(adapter: Adapter): Choices {
  const file = latestOf(adapter);
  const choices = existsSync(file) ? readChoices(file, adapter.schedule) : {};
  if (typeof choices !== "string") return choices;
  process.emitWarning(`${file} ${choices}, and is not used. Run arcgrad tune-kernels again.`);
  return {};
}

function namedChoices(name: string, schedule: Schedule): Choices {
  const file = /^[0-9a-f]{12}$/.test(name) ? fileOf(name) : name;
  const choices = readChoices(file, schedule);
  if (typeof choices !== "string") return choices;
  throw new ArcgradError(
    `ARCGRAD_TUNING names ${file}, which ${choices}. ` +
      "Give an id or a file from arcgrad tune-kernels, or off, or unset it.",
  );
}

/** Makes the choices the adapter's latest, and keeps them under their id. */
export function storeChoices(adapter: Adapter, kernels: Choices): void {
  const { id } = tuningOf(kernels);
  const { adapterName, schedule } = adapter;
  const stored = { format: FORMAT, version: VERSION, adapter: adapterName, schedule, kernels };
  mkdirSync(join(cacheFolder(), "tunings"), { recursive: true });
  for (const file of [fileOf(id), latestOf(adapter)]) {
    const draft = `${file}.${randomUUID()}`;
    writeFileSync(draft, `${JSON.stringify(stored, null, 2)}\n`);
    renameSync(draft, file);
  }
}

function subgroupsWanted(value?: string): boolean | undefined {
  if (!value || value === "on" || value === "off") return value ? value === "on" : undefined;
  throw new ArcgradError(`ARCGRAD_SUBGROUPS is "${value}". Set it to on or off, or unset it.`);
}

/** How to print an adapter's shaders, by the environment and the cache. */
export function shaderSetting(adapter: Adapter, env = process.env): ShaderSetting {
  const name = env.ARCGRAD_TUNING;
  const named = name && name !== "off" ? namedChoices(name, adapter.schedule) : {};
  const choices = name ? named : latestChoices(adapter);
  const tuning = Object.keys(choices).length > 0 ? tuningOf(choices) : undefined;
  return { ...adapter, subgroups: subgroupsWanted(env.ARCGRAD_SUBGROUPS), tuning };
}
