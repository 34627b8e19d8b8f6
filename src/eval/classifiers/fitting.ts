/** Drives the fit of a linear model, with its products on the host or in compiled kernels. */
import { gradients } from "../../dsl/derivatives.js";
import type { Session } from "../../dsl/sessions/session.js";
import { where } from "../../dsl/functions.js";
import type { Tensor } from "../../dsl/tensor.js";
import { type Assignment, indexInput, input } from "../../dsl/variable.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { axis } from "../../ir/axis.js";
import { binaryCrossEntropy, crossEntropy as rowLosses } from "../../nn/losses.js";
import { multiplyByTransposed, transpose } from "./host-product.js";
import { positionOfLargest } from "../metrics.js";

/** Marks are 1 or 0. NaN stands for a value that is not known. */
export interface ColumnTruth {
  readonly kind: "marks" | "quantities";
  readonly values: DenseMatrix;
}

/** What is to be predicted of each row. */
export type Truth =
  { readonly kind: "classes"; readonly labels: Int32Array; readonly classes: number } | ColumnTruth;

export const outputsOf = (truth: Truth): number =>
  truth.kind === "classes" ? truth.classes : truth.values.columns;

/** Rows that are `width` long. */
export interface Examples {
  readonly inputs: Float64Array;
  readonly width: number;
  readonly truth: Truth;
}

/** Asks for the sum of the losses at `weights`, one row an output, and for its gradient. */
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
    const isLarge = examples.inputs.length * outputsOf(examples.truth) >= leastWork;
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
  const key = `${examples.width} ${examples.truth.kind} ${outputsOf(examples.truth)}`;
  const loss = known.get(key) ?? (await compileLoss(session, examples));
  compiled.set(session, known.set(key, loss));
  return loss;
}

/** The loss of each row of `outputs`, and the assignments that give it a truth of this kind. */
function lossesOf(kind: Truth["kind"], outputs: Tensor<["example", "class"]>) {
  const [example, label] = outputs.axes;
  const labels = indexInput("labels", [example], label);
  const values = input("values", [example, label]);
  const isKnown = input("known", [example, label], "bool");
  const cellLosses =
    kind === "marks" ? binaryCrossEntropy(outputs, values) : outputs.sub(values).square().div(2);
  function assign(truth: Truth): Assignment[] {
    if (truth.kind === "classes") return [labels.assign(truth.labels)];
    const cells = truth.values.values;
    const known = Int32Array.from(cells, (value) => Number(!Number.isNaN(value)));
    return [values.assign(cells.map((value) => value || 0)), isKnown.assign(known)];
  }
  const losses =
    kind === "classes" ? rowLosses(outputs, labels) : where(isKnown, cellLosses, 0).sum(1);
  return { losses, assign };
}

async function compileLoss(session: Session, { width, truth }: Examples): Promise<CompiledLoss> {
  const [example, column] = [axis("example"), axis("column", width)];
  const inputs = input("inputs", [example, column]);
  const weights = input("weights", [axis("class", outputsOf(truth)), column]);
  const { losses, assign } = lossesOf(truth.kind, inputs.matmul(weights.T));
  const program = await session.compile({ outputs: [losses, gradients(losses.sum(), weights)] });
  let loaded: Examples | undefined;
  return async (request) => {
    if (loaded !== request.examples) {
      loaded = request.examples;
      await session.set([inputs.assign(loaded.inputs), ...assign(loaded.truth)]);
    }
    const [each, gradient] = await program.run([weights.assign(request.weights)]);
    request.gradient.set(gradient.data);
    // Summed in f64, since the line search compares values that differ in their last digits.
    return Float64Array.from(each.data).reduce((sum, value) => sum + value, 0);
  };
}

const inputsByColumn = new WeakMap<Examples, Float64Array>();

function hostLoss({ examples, weights, gradient }: Request): number {
  const { inputs, width, truth } = examples;
  const [rows, classes] = [inputs.length / width, outputsOf(truth)];
  const errors = new Float64Array(rows * classes);
  multiplyByTransposed(inputs, weights, width, errors);
  let total = 0;
  if (truth.kind === "classes") {
    for (let row = 0; row < rows; row++) {
      total += crossEntropy(errors.subarray(row * classes, (row + 1) * classes), truth.labels[row]);
    }
  } else total = cellLoss(errors, truth);
  const columns =
    inputsByColumn.get(examples) ?? transpose(inputs, width, new Float64Array(inputs.length));
  inputsByColumn.set(examples, columns);
  const errorsByClass = transpose(errors, classes, new Float64Array(errors.length));
  multiplyByTransposed(errorsByClass, columns, rows, gradient);
  return total;
}

/** Returns the loss of all known cells, and overwrites the outputs with their gradient. */
function cellLoss(outputs: Float64Array, { kind, values: { values } }: ColumnTruth): number {
  let total = 0;
  outputs.forEach((output, at) => {
    const actual = values[at];
    if (Number.isNaN(actual)) outputs[at] = 0;
    else if (kind === "quantities") {
      total += (output - actual) ** 2 / 2;
      outputs[at] -= actual;
    } else {
      total += Math.max(output, 0) + Math.log1p(Math.exp(-Math.abs(output))) - actual * output;
      outputs[at] = 1 / (1 + Math.exp(-output)) - actual;
    }
  });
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
