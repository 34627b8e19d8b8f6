/** index.d.ts: the names, axes and doc comments of a bundle's programs. */
import { readSource } from "./package-files.js";
import { hostCallsIn, type Manifest, type ProgramEntry } from "./runtime/manifest.js";
import type { ResultEntry, TensorEntry } from "./runtime/manifest.js";
import { namer, type Subject } from "./subjects/subject.js";
import { commentText, identifierFor } from "./text.js";

type Plans = Pick<Manifest, "programs" | "tensors" | "training" | "graph">;

const key = (name: string): string => (/^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name));

/** JavaScript's reserved words cannot label the elements of a tuple. */
const RESERVED = `break case catch class const continue debugger default delete do else enum export
  extends false finally for function if import in instanceof new null return super switch this throw
  true try typeof var void while with`.split(/\s+/);

const labelFor = (name: string): string =>
  identifierFor(RESERVED.includes(name) ? `${name}_` : name);

/** A tuple whose labels are the names of the axes. */
function shapeType({ axes }: TensorEntry): string {
  const label = namer();
  const lengths = axes.map(
    ([name, size]) => `${label(labelFor(name))}: ${typeof size === "number" ? size : "number"}`,
  );
  return `readonly [${lengths.join(", ")}]`;
}

const resultType = (tensor: TensorEntry): string =>
  `Result<${shapeType(tensor)}${tensor.dtype === "f32" ? "" : ", Int32Array"}>`;

function inputType(tensor: TensorEntry): string {
  const element = tensor.dtype === "bool" ? "boolean" : "number";
  if (tensor.axes.length === 0) return element;
  const nested = tensor.axes.reduce((inner) => `(readonly ${inner}[])`, element).slice(1, -1);
  const showsShape = tensor.axes.filter(([, size]) => typeof size !== "number").length <= 1;
  return [nested, ...(showsShape ? ["Flat"] : []), `Shaped<${shapeType(tensor)}>`].join(" | ");
}

function outputType(entry: ResultEntry, outputs: readonly TensorEntry[]): string {
  if (typeof entry === "number") {
    return outputs[entry].axes.length > 0 ? resultType(outputs[entry]) : "number";
  }
  if (Array.isArray(entry)) return `[${entry.map((part) => outputType(part, outputs)).join(", ")}]`;
  const parts = Object.entries(entry).map(([name, x]) => `${key(name)}: ${outputType(x, outputs)}`);
  return parts.join().length > 50
    ? `{\n${indented(parts.map((x) => `${x};`))}\n}`
    : `{ ${parts.join("; ")} }`;
}

const indented = (lines: readonly string[]): string => lines.join("\n").replace(/^(?=.)/gm, "  ");

function doc(...paragraphs: (string | undefined)[]): string[] {
  const lines = commentText(paragraphs.filter((text) => text).join("\n\n")).split("\n");
  if (lines.length === 1) return lines[0] ? [`/** ${lines[0]} */`] : [];
  return ["/**", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"];
}

const block = (head: string, members: readonly string[]): string =>
  members.length > 0 ? `${head} {\n${indented(members)}\n}` : `${head} {}`;

const graphType = (graph: Plans["graph"]): string =>
  graph?.leastNodes === undefined ? "Graph" : "Edges";

function inputsInterface({ programs, tensors, graph }: Plans, subject: Subject): string {
  const named = tensors.filter(({ role }) => role === "input");
  const members = named.flatMap((tensor) => [
    ...doc(
      subject.inputDocs?.get(tensor.name!),
      tensor.into && `Positions along ${tensor.into[0]}.`,
    ),
    `readonly ${key(tensor.name!)}: ${inputType(tensor)};`,
  ]);
  for (const name of new Set(programs.flatMap(({ lengths }) => lengths))) {
    members.push("/** The length of this axis. */", `readonly ${key(name)}: number;`);
  }
  if (graph?.edgeFeatures) {
    // It is optional only so that a data set's graph, whose type does not promise it, may be passed.
    const type = 'Edges["features"]';
    members.push(
      `/** Needed: ${graph.edgeFeatures} for each edge. */`,
      `readonly edgeFeatures?: ${type};`,
    );
  }
  const width =
    graph &&
    (graph.leastNodes === undefined
      ? `A graph has ${graph.features} features for each node.`
      : "A graph needs only its edges.");
  const head = `export interface Inputs${graph ? ` extends ${graphType(graph)}` : ""}`;
  return [...doc("All that the programs take.", width), block(head, members)].join("\n");
}

function argumentType(programs: readonly ProgramEntry[], { tensors, graph }: Plans): string {
  const inputs = programs.flatMap(({ leaves, lengths, takesGraph }) => [
    ...leaves.filter((id) => tensors[id].role === "input").map((id) => tensors[id].name),
    ...lengths,
    ...(takesGraph && graph?.edgeFeatures ? ["edgeFeatures"] : []),
  ]);
  const names = [...new Set(inputs)].map((name) => JSON.stringify(name));
  const parts = [
    ...(programs.some(({ takesGraph }) => takesGraph) ? [graphType(graph)] : []),
    ...(names.length > 0 ? [`Pick<Inputs, ${names.join(" | ")}>`] : []),
  ];
  return parts.join(" & ") || "undefined";
}

function modelInterface(plans: Plans, subject: Subject): string {
  const members = plans.programs.flatMap((program) => {
    const outputs = program.outputs.map((id) => plans.tensors[id]);
    const signature = `(inputs?: ${argumentType([program], plans)})`;
    // Quoted, `new` is a method and not a constructor.
    const name = program.name === "new" ? '"new"' : key(program.name);
    return [
      ...doc(subject.programs.find((each) => each.name === program.name)?.doc),
      `${name}${signature}: Promise<${outputType(program.result, outputs)}>;`,
    ];
  });
  const phases = plans.programs.filter(({ name }) =>
    plans.training?.some((x) => x.program === name),
  );
  if (phases.length > 0) {
    const signature = `(inputs?: ${argumentType(phases, plans)}, options?: TrainOptions)`;
    members.push(...doc("Makes the steps of training that remain, and gives their losses."));
    members.push(`train${signature}: Promise<number[]>;`);
  }
  if (plans.programs.some(({ updated }) => updated.length > 0)) {
    members.push(...doc("The weights and the optimiser's state, for the option `weights`."));
    members.push("save(): Promise<Uint8Array>;");
  }
  const head = "export interface Model extends BaseModel<Inputs>";
  return [...doc(subject.doc, ...subject.notes), block(head, members)].join("\n");
}

function hostMembers({ programs, tensors }: Plans): string[] {
  const calls = new Map(programs.flatMap(hostCallsIn).map((call) => [call.host, call]));
  return [...calls.values()].flatMap(({ host, inputs, outputs }) => {
    const shapes = outputs.map((id) => (id === null ? "unused" : shapeType(tensors[id]).slice(9)));
    const given = inputs.map((id) => resultType(tensors[id])).join(", ");
    const results = outputs.map(() => "Flat").join(", ");
    return [
      ...doc(`Gives the elements of: ${shapes.join(", ")}. It must be pure.`),
      `readonly ${key(host)}: (inputs: readonly [${given}]) => readonly [${results}];`,
    ];
  });
}

export function declarations(plans: Plans, subject: Subject, options: readonly string[]): string {
  const host = hostMembers(plans);
  const members = [...options, ...(host.length > 0 ? ["readonly host: Host;"] : [])];
  const parts = [
    `export function load(options${host.length > 0 ? "" : "?"}: Options): Promise<Model>;`,
    modelInterface(plans, subject),
    inputsInterface(plans, subject),
    block("export interface Options extends BaseOptions", members),
    ...(host.length > 0 ? [block("export interface Host", host)] : []),
    readSource("aot/runtime/api.ts"),
  ];
  return parts.join("\n\n");
}
