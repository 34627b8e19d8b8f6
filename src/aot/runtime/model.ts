/** The object that `load` gives: a function for each program, over shared weights. */
import { ArcgradError, DivergenceError } from "../../ir/errors.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import type { BaseModel, BaseOptions, TrainOptions } from "./api.js";
import { type Files, readText } from "./files.js";
import { checkInputs } from "./inputs.js";
import { CONSTANTS_FILE, hostCallsIn, type Manifest, MANIFEST_FILE } from "./manifest.js";
import { parseManifest, type ProgramEntry, type ResultEntry, WEIGHTS_FILE } from "./manifest.js";
import { callsHost, updatesState } from "./needs.js";
import { fail } from "./origin.js";
import { type HostFunctions, tensorFrom } from "./plans.js";
import { type Backend, State } from "./state.js";
import { readTensors, save } from "./weights.js";

export interface Options extends BaseOptions {
  readonly host?: HostFunctions;
}

/** Steps on a CPU never touch the event loop, which timers and a page's drawing need. */
const LONGEST_SILENCE_MS = 50;

function resultOf(entry: ResultEntry, outputs: readonly HostTensor[]): unknown {
  if (typeof entry === "number") {
    return outputs[entry].shape.length > 0 ? outputs[entry] : outputs[entry].item();
  }
  if (Array.isArray(entry)) return entry.map((part) => resultOf(part, outputs));
  const parts = Object.entries(entry).map(([key, part]) => [key, resultOf(part, outputs)]);
  return Object.fromEntries(parts);
}

function isFinite({ data }: HostTensor): boolean {
  for (let at = 0; at < data.length; at++) if (data[at] * 0 !== 0) return false;
  return true;
}

async function run(state: State, program: ProgramEntry): Promise<unknown> {
  const outputs = await state.run(program);
  if (!program.finite || outputs.every(isFinite)) return resultOf(program.result, outputs);
  throw new DivergenceError(
    `${program.name}: the result is not finite. Scale the features down, or lower the learning rate.`,
  );
}

/** Takes up each phase where its counter stands. */
async function train(
  state: State,
  { programs, training = [] }: Manifest<unknown>,
  call: (program: ProgramEntry) => Promise<unknown>,
  { steps: most = Infinity, onStep }: TrainOptions,
): Promise<number[]> {
  if (!(most >= 0)) fail("train", `steps must be 0 or more, but is ${most}`);
  const losses: number[] = [];
  const steps = training.reduce((sum, phase) => sum + phase.steps, 0);
  let [before, lastPause] = [0, performance.now()];
  for (const phase of training) {
    const program = programs.find(({ name }) => name === phase.program)!;
    let made = (await state.read(state.tensors[phase.counter]))?.item() ?? 0;
    while (made++ < phase.steps && losses.length < most) {
      const loss = (await call(program)) as number;
      losses.push(loss);
      await onStep?.({ step: before + made, steps, loss });
      if (performance.now() - lastPause < LONGEST_SILENCE_MS) continue;
      await new Promise((resume) => setTimeout(resume));
      lastPause = performance.now();
    }
    before += phase.steps;
  }
  return losses;
}

function createModel(manifest: Manifest<unknown>, state: State): BaseModel<object> {
  let queue: Promise<unknown> = Promise.resolve();
  let closing: Promise<void> | undefined;

  /** The inputs are checked and copied at once, and take effect in the order of the calls. */
  async function inTurn<T>(caller: string, given: unknown, task: () => T): Promise<Awaited<T>> {
    if (closing) fail(caller, "the model is closed; load it again");
    const inputs =
      given === undefined ? given : checkInputs(caller, given, manifest, state.tensors);
    const result = queue.then(() => {
      if (inputs) state.set(inputs);
      return task();
    });
    queue = result.catch(() => {});
    return await result;
  }

  const call = (program: ProgramEntry, given?: unknown): Promise<unknown> =>
    inTurn(program.name, given, () => run(state, program));
  const programs = manifest.programs.map((each) => [
    each.name,
    (given: unknown) => call(each, given),
  ]);
  return {
    ...Object.fromEntries(programs),
    ...(updatesState &&
      manifest.training && {
        async train(given: unknown, options: TrainOptions = {}) {
          await inTurn("train", given, () => {});
          return train(state, manifest, call, options);
        },
      }),
    set: (given) => inTurn("set", given, () => {}),
    ...(updatesState && { save: () => inTurn("save", undefined, () => save(state, manifest)) }),
    close: () => (closing ??= queue.then(() => state.close())),
  };
}

export async function loadModel<Kernel>(
  files: Files,
  { weights = files[WEIGHTS_FILE], host = {} }: Options,
  openBackend: (manifest: Manifest<Kernel>) => Promise<Backend>,
): Promise<BaseModel<object>> {
  const manifest = parseManifest<Kernel>(await readText(files[MANIFEST_FILE]), MANIFEST_FILE);
  for (const { host: name } of callsHost ? manifest.programs.flatMap(hostCallsIn) : []) {
    if (Object.hasOwn(host, name) && typeof host[name] === "function") continue;
    throw new ArcgradError(`The model calls "${name}" on the host. Pass it in the option host.`);
  }
  const tensors = manifest.tensors.map(tensorFrom);
  const inRole = (...roles: unknown[]) => tensors.filter(({ role }) => roles.includes(role));
  const constants = files[CONSTANTS_FILE];
  const values = new Map([
    ...(await readTensors(weights, inRole("weight", "state"), manifest)),
    ...(constants ? await readTensors(constants, inRole("constant")) : []),
  ]);
  const state = new State(tensors, await openBackend(manifest), host);
  state.set({ values, lengths: new Map() });
  return createModel(manifest, state);
}
