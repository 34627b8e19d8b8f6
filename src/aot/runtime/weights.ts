import { currentCheckpoint } from "../../data/results/migrations.js";
import { decodeSafetensors, encodeSafetensors } from "../../data/results/safetensors.js";
import type { StoredTensor } from "../../data/results/stored-tensor.js";
import { ArcgradError } from "../../ir/errors.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { typeText } from "../../ir/node.js";
import { fixedValue } from "../../ir/size.js";
import type { BaseOptions } from "./api.js";
import { readBytes } from "./files.js";
import { type Manifest, metadataOf } from "./manifest.js";
import type { BundleTensor } from "./plans.js";
import type { State } from "./state.js";

type Model = Partial<Pick<Manifest, "unusedWeights" | "laterOptions">>;
type Source = NonNullable<BaseOptions["weights"]>;

async function bytesFrom(source: Source): Promise<{ bytes: Uint8Array; place: string }> {
  const place = typeof source === "string" ? source : (source as URL).href;
  if (place !== undefined) return { bytes: await readBytes(place), place };
  const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  if (bytes instanceof Uint8Array) return { bytes, place: "The option weights" };
  throw new ArcgradError("The option weights must be bytes, a path or a URL.");
}

/** Weights have the same shapes under either value of such an option, so nothing else would tell. */
function checkOptions(place: string, trained: unknown, { laterOptions = {} }: Model): void {
  for (const [name, { value, earlier }] of Object.entries(laterOptions)) {
    const had = `${(trained as Record<string, unknown>)[name] ?? earlier}`;
    if (had === `${value}`) continue;
    throw new ArcgradError(
      `${place} was trained with ${name}=${had}, but this bundle has ${value}. ` +
        `Compile its run, or compile with --set ${name}=${had}.`,
    );
  }
}

/**
 * The stored values of `tensors`. State may be absent. The file may hold nothing else but unused
 * weights and the state of training, whose names start with #.
 */
export async function readTensors(
  source: Source,
  tensors: readonly BundleTensor[],
  model: Model = {},
): Promise<Map<BundleTensor, HostTensor>> {
  const { bytes, place } = await bytesFrom(source);
  const file = decodeSafetensors(bytes, place);
  const checkpoint = file.metadata.arcgrad ? currentCheckpoint(place, file) : undefined;
  if (checkpoint) checkOptions(place, checkpoint.header.options, model);
  const [stored, unused] = [(checkpoint ?? file).tensors, model.unusedWeights ?? []];
  const foreign = (problem: string): ArcgradError =>
    new ArcgradError(`${place} holds the weights of another model: ${problem}. Compile that one.`);
  const found = new Map<BundleTensor, HostTensor>();
  for (const tensor of tensors) {
    const { name, axes } = tensor;
    const entry = stored.get(name!);
    if (!entry && tensor.role === "state") continue;
    if (!entry) throw foreign(`it lacks "${name}"`);
    stored.delete(name!);
    const { dtype, shape, values } = entry;
    const isFloat = tensor.dtype === "f32";
    const fits = axes.every(({ size }, k) => (fixedValue(size) ?? shape[k]) === shape[k]);
    if (!fits || shape.length !== axes.length || !(isFloat ? /F/ : /I32|BOOL/).test(dtype)) {
      throw foreign(`"${name}" is ${dtype}[${shape.join(", ")}], not ${typeText(tensor)}`);
    }
    const storage = isFloat ? Float32Array : Int32Array;
    const data = values instanceof storage ? values : new storage(values as ArrayLike<number>);
    if (data.includes(NaN))
      throw new ArcgradError(`${place}: "${name}" holds NaN. Use earlier weights.`);
    found.set(tensor, new HostTensor(data, shape));
  }
  const extra = [...stored.keys()].find((name) => name[0] !== "#" && !unused.includes(name));
  if (extra !== undefined) throw foreign(`this one has no "${extra}"`);
  return found;
}

export async function save(state: State, manifest: Manifest<unknown>): Promise<Uint8Array> {
  const saved = new Map<string, StoredTensor>();
  for (const tensor of state.tensors.filter(({ role }) => role === "weight" || role === "state")) {
    const value = await state.read(tensor);
    if (value) saved.set(tensor.name!, { values: value.data, shape: value.shape });
  }
  return encodeSafetensors(saved, metadataOf(manifest));
}
