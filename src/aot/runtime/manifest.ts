/** manifest.json: the plans of a bundle as plain data. A tensor is known by its position. */
import type { RunLimits } from "../../backends/sized-plan.js";
import type { Shader } from "../../backends/webgpu/wgsl/shader.js";
import { ArcgradError } from "../../ir/errors.js";
import type { DType } from "../../ir/scalar-functions.js";

export const FORMAT = "arcgrad-bundle";
export const VERSION = 1;

export const MANIFEST_FILE = "manifest.json";
export const WEIGHTS_FILE = "weights.safetensors";
export const CONSTANTS_FILE = "constants.safetensors";

/** A number, the name of a length that the data decides, or a sum of products of both. */
export type SizeEntry = number | string | readonly (readonly [number, ...string[]])[];
export type AxisEntry = readonly [name: string, size: SizeEntry];

export interface TensorEntry {
  /** Only a tensor that lives between runs has a name and a role. State may start at 0. */
  readonly name?: string;
  readonly role?: "graph" | "input" | "weight" | "state" | "constant";
  readonly dtype: DType;
  readonly axes: readonly AxisEntry[];
  readonly into?: AxisEntry;
  /** The lengths that a constant implies but does not show. */
  readonly lengths?: Readonly<Record<string, number>>;
}

export interface LaunchEntry {
  readonly kernel: number;
  readonly buffers: readonly number[];
  readonly sizes: readonly SizeEntry[];
  /** Its arithmetic operations, by which a GPU's submissions are bounded. */
  readonly flops?: SizeEntry;
}

export interface HostEntry {
  readonly host: string;
  readonly inputs: readonly number[];
  /** One for each result of the function; null where the program does not use it. */
  readonly outputs: readonly (number | null)[];
}

/** Runs `body` for each block of an axis, with the two named lengths bound to the block. */
export interface BlocksEntry {
  readonly over: AxisEntry;
  readonly startVariable: string;
  readonly lengthVariable: string;
  readonly body: readonly LaunchEntry[];
}

export type StepEntry = LaunchEntry | HostEntry | BlocksEntry;

/** What a call returns, with a position among the outputs in the place of each tensor. */
export type ResultEntry = number | readonly ResultEntry[] | { readonly [key: string]: ResultEntry };

export interface ProgramEntry {
  readonly name: string;
  readonly takesGraph: boolean;
  /** Set if its constants were derived from one graph, so that no other will do. */
  readonly graphDigest?: number;
  /** Lengths that no tensor shows, which are arguments too. */
  readonly lengths: readonly string[];
  /** Whether a NaN or an infinity among the outputs is an error. */
  readonly finite: boolean;
  readonly result: ResultEntry;
  readonly outputs: readonly number[];
  readonly leaves: readonly number[];
  readonly updated: readonly number[];
  /** Indices that it makes itself, whose axis must not be empty. */
  readonly madeIndices: readonly number[];
  /** The tensors that take turns in each buffer of working memory. */
  readonly slots: readonly (readonly number[])[];
  /** Runs when the data or its sizes change. */
  readonly setup: readonly StepEntry[];
  readonly steps: readonly StepEntry[];
}

export interface PhaseEntry {
  readonly program: string;
  readonly steps: number;
  /** The tensor that counts the steps made. */
  readonly counter: number;
}

export interface KernelEntry {
  readonly file: string;
}

export interface ShaderEntry extends KernelEntry, Omit<Shader, "source"> {}

export interface Manifest<Kernel = KernelEntry> {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly name: string;
  readonly target: string;
  readonly limits: RunLimits;
  /** What a WebGPU device must offer, by the names of its own limits. */
  readonly deviceLimits?: Readonly<Record<string, number>>;
  /** Tells a native library that was built from this bundle from any other. */
  readonly buildId?: string;
  readonly graph?: {
    readonly features: number;
    readonly sparse: boolean;
    /** Set if no program reads features. Without them a graph has at least so many nodes. */
    readonly leastNodes?: number;
    /** Set if a program reads edge features: how many each edge has. */
    readonly edgeFeatures?: number;
  };
  readonly programs: readonly ProgramEntry[];
  readonly training?: readonly PhaseEntry[];
  readonly tensors: readonly TensorEntry[];
  /** The model's weights that no program reads. A file may hold them. */
  readonly unusedWeights: readonly string[];
  /** Options that the method gained: the bundle's value, and that of a checkpoint that states none. */
  readonly laterOptions?: Readonly<Record<string, { value: unknown; earlier: unknown }>>;
  readonly kernels: readonly Kernel[];
  /** The start of each other file's SHA-256, by which the compiler knows what it may replace. */
  readonly files?: Readonly<Record<string, string>>;
}

export function parseManifest<Kernel>(text: string, place: string): Manifest<Kernel> {
  let manifest: Manifest<Kernel> | undefined;
  try {
    manifest = JSON.parse(text);
  } catch {
    // Reported below, as any other file that is no manifest.
  }
  if (manifest?.format !== FORMAT) {
    throw new ArcgradError(`${place} is not the manifest of a bundle. Compile the bundle again.`);
  }
  if (manifest.version === VERSION) return manifest;
  throw new ArcgradError(
    `${place} has the manifest version ${manifest.version}, but this code reads version ` +
      `${VERSION}. Use the Arcgrad that wrote it, and keep the files of one bundle together.`,
  );
}

export const launchesIn = ({ setup, steps }: ProgramEntry): LaunchEntry[] =>
  [...setup, ...steps].flatMap((step) => ("body" in step ? step.body : "host" in step ? [] : step));

export const hostCallsIn = ({ setup, steps }: ProgramEntry): HostEntry[] =>
  [...setup, ...steps].filter((step) => "host" in step);

/** What each of a bundle's safetensors files says of itself. */
export const metadataOf = ({ name }: Pick<Manifest, "name">): Record<string, string> => ({
  format: FORMAT,
  version: String(VERSION),
  model: name,
});
