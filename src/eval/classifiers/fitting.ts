/** Drives the fit of a linear classifier, with its products on the host or in compiled kernels. */
import { gradients } from "../../dsl/derivatives.js";
import type { Session } from "../../dsl/sessions/session.js";
import { indexInput, input } from "../../dsl/variable.js";
import { axis } from "../../ir/axis.js";
import { crossEntropy as rowLosses } from "../../nn/losses.js";
import { multiplyByTransposed, transpose } from "./host-product.js";
import { positionOfLargest } from "../metrics.js";

/** Rows that are `width` long, and the class of each. */
export interface Examples {
  readonly inputs: Float64Array;
  readonly targets: Int32Array;
  readonly width: number;
  readonly classes: number;
}

/** Asks for the sum of the cross-entropies at `weights`, one row a class, and for its gradient. */
interface Request {
  readonly examples: Examples;
  readonly weights: Float64Array;
  readonly gradient: Float64Array;
}

export type Fitting<Result> = Generator<Request, Result, number>;

/** Below this many multiplications a request, the host is done before a compiler would be. */
const LEAST_COMPILED_WORK = 600_000;

export function fitOnHost<Result>(fitting: Fitting<Result>): Result {
  let state = fitting.next();
  while (!state.done) state = fitting.next(hostLoss(state.value));
  return state.value;
}

export async function fitInSession<Result>(
  session: Session,
  fitting: Fitting<Result>,
  leastWork = LEAST_COMPILED_WORK,
): Promise<Result> {
  let state = fitting.next();
  while (!state.done) {
    const { examples } = state.value;
    const isLarge = examples.inputs.length * examples.classes >= leastWork;
    const loss =
      isLarge && session.backend !== "reference" ? await kernelsFor(session, examples) : hostLoss;
    state = fitting.next(await loss(state.value));
  }
  return state.value;
}

type CompiledLoss = (request: Request) => Promise<number>;

const compiled = new WeakMap<Session, Map<string, CompiledLoss>>();

async function kernelsFor(session: Session, examples: Examples): Promise<CompiledLoss> {
  const known = compiled.get(session) ?? new Map<string, CompiledLoss>();
  const key = `${examples.width} ${examples.classes}`;
  const loss = known.get(key) ?? (await compileLoss(session, examples));
  compiled.set(session, known.set(key, loss));
  return loss;
}

async function compileLoss(session: Session, { width, classes }: Examples): Promise<CompiledLoss> {
  const [example, column, label] = [axis("example"), axis("column", width), axis("class", classes)];
  const [inputs, weights] = [input("inputs", [example, column]), input("weights", [label, column])];
  const targets = indexInput("targets", [example], label);
  const losses = rowLosses(inputs.matmul(weights.T), targets);
  const program = await session.compile({ outputs: [losses, gradients(losses.sum(), weights)] });
  let loaded: Examples | undefined;
  return async (request) => {
    if (loaded !== request.examples) {
      loaded = request.examples;
      await session.set([inputs.assign(loaded.inputs), targets.assign(loaded.targets)]);
    }
    const [each, gradient] = await program.run([weights.assign(request.weights)]);
    request.gradient.set(gradient.data);
    // Summed in f64, since the line search compares values that differ in their last digits.
    return Float64Array.from(each.data).reduce((sum, value) => sum + value, 0);
  };
}

const inputsByColumn = new WeakMap<Examples, Float64Array>();

function hostLoss({ examples, weights, gradient }: Request): number {
  const { inputs, targets, width, classes } = examples;
  const errors = new Float64Array(targets.length * classes);
  multiplyByTransposed(inputs, weights, width, errors);
  let total = 0;
  for (let row = 0; row < targets.length; row++) {
    total += crossEntropy(errors.subarray(row * classes, (row + 1) * classes), targets[row]);
  }
  const columns =
    inputsByColumn.get(examples) ?? transpose(inputs, width, new Float64Array(inputs.length));
  inputsByColumn.set(examples, columns);
  const errorsByClass = transpose(errors, classes, new Float64Array(errors.length));
  multiplyByTransposed(errorsByClass, columns, targets.length, gradient);
  return total;
}

/** Returns the loss of one row, and overwrites its logits with their gradient. */
function crossEntropy(logits: Float64Array, target: number): number {
  const largest = logits[positionOfLargest(logits)];
  const margin = largest - logits[target];
  let sum = 0;
  for (let label = 0; label < logits.length; label++) {
    logits[label] = Math.exp(logits[label] - largest);
    sum += logits[label];
  }
  for (let label = 0; label < logits.length; label++) logits[label] /= sum;
  logits[target] -= 1;
  return Math.log(sum) + margin;
}
