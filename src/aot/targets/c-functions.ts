/** The functions that the header of a bundle in C declares. */
import { ArcgradError } from "../../ir/errors.js";
import { hostCallsIn, type Manifest, type ProgramEntry } from "../runtime/manifest.js";
import type { ResultEntry, TensorEntry } from "../runtime/manifest.js";
import { namer, type Subject } from "../subjects/subject.js";
import { identifierFor } from "../text.js";
import type { CTables } from "./c-tables.js";

export interface CFunction {
  readonly doc: string;
  readonly signature: string;
  readonly body: string;
}

/** What a target adds to the interface that all have. */
export interface OwnFunctions {
  /** What `open` makes of its number of threads. */
  readonly threadsDoc: string;
  /** `nameFor` gives the C name that is nearest to the wanted one. */
  more?(nameFor: (wanted: string) => string, model: string): CFunction[];
}

type Plans = Pick<Manifest, "name" | "programs" | "tensors" | "graph">;

/** ARCGRAD_MOST_AXES of types.h. */
const MOST_AXES = 8;

function typeOf({ dtype, axes }: TensorEntry): string {
  const shown = axes.map(([name, size]) => (typeof size === "number" ? `${name}=${size}` : name));
  const text = `${dtype}[${shown.join(", ")}]`;
  if (axes.length <= MOST_AXES) return text;
  throw new ArcgradError(`C takes at most ${MOST_AXES} axes, but ${text} has more. Reshape it.`);
}

const pathsIn = (entry: ResultEntry, path: string): [number, string][] =>
  typeof entry === "number"
    ? [[entry, path]]
    : Object.entries(entry).flatMap(([key, part]) => pathsIn(part, path ? `${path}.${key}` : key));

class Functions {
  private readonly unique = namer(["model", "open", "close", "error", "save", "set_graph"]);
  private readonly model: string;

  constructor(
    private readonly plans: Plans,
    private readonly subject: Subject,
    private readonly tables: CTables,
    private readonly own: OwnFunctions,
  ) {
    this.model = `${plans.name}_model *model`;
  }

  private readonly nameFor = (wanted: string): string =>
    `${this.plans.name}_${this.unique(identifierFor(wanted))}`;

  private signature(wanted: string, ...parameters: string[]): string {
    return `int ${this.nameFor(wanted)}(${[this.model, ...parameters].join(", ")})`;
  }

  private basics(): CFunction[] {
    const { name, graph } = this.plans;
    const width = graph?.edgeFeatures;
    // ArcgradGraph is shared with the headers of earlier bundles, so it cannot gain a member.
    const rows = width ? ", const float *edge_features" : "";
    const setGraph = graph && {
      doc:
        `Checks and copies a graph with ${graph.features} features for each node.` +
        (graph.leastNodes === undefined ? "" : " Nothing reads them, so columns may be 0.") +
        (width ? ` edge_features holds a row of ${width} for each edge.` : ""),
      signature: `int ${name}_set_graph(${this.model}, const ArcgradGraph *graph${rows})`,
      body: width
        ? "return set_graph_and_edge_features(model, graph, edge_features);"
        : "return set_graph(model, graph);",
    };
    return [
      {
        doc: `Loads weights from safetensors, or gives NULL. ${this.own.threadsDoc}`,
        signature: `${name}_model *${name}_open(const char *weights, int threads)`,
        body: "return open_model(weights, threads, NULL);",
      },
      {
        doc: "Why this thread's last call failed. A function that gives an int gives 0 on success.",
        signature: `const char *${name}_error(void)`,
        body: "return last_error;",
      },
      {
        doc: "Writes the weights and the optimiser's state as safetensors.",
        signature: `int ${name}_save(${this.model}, const char *path)`,
        body: "return save_weights(model, path);",
      },
      {
        doc: "Frees the model's memory.",
        signature: `void ${name}_close(${this.model})`,
        body: "close_model(model);",
      },
      ...(setGraph ? [setGraph] : []),
    ];
  }

  private input(tensor: TensorEntry, id: number): CFunction {
    const unique = namer();
    const shape = tensor.axes.map(([axis, size]) =>
      typeof size === "number" ? size : unique(`${identifierFor(axis)}_length`),
    );
    const lengths = shape.filter((x) => typeof x === "string").map((x) => `int32_t ${x}`);
    const values = `const ${tensor.dtype === "f32" ? "float" : "int32_t"} *values`;
    const own = this.subject.inputDocs?.get(tensor.name!) ?? "";
    return {
      doc: `Checks and copies ${tensor.name}, ${typeOf(tensor)}. ${own}`,
      signature: this.signature(`set_${tensor.name}`, values, ...lengths),
      body: `return assign_checked(model, ${id}, (int64_t[]){${shape.join(", ") || 0}}, values);`,
    };
  }

  private length(name: string): CFunction {
    return {
      doc: `Sets the length of the axis ${name}.`,
      signature: this.signature(`set_${name}`, "int32_t length"),
      body: `return set_length(model, ${this.tables.variables.indexOf(name)}, length);`,
    };
  }

  private host(name: string, number: number): CFunction {
    const { programs, tensors } = this.plans;
    const { inputs, outputs } = programs.flatMap(hostCallsIn).find(({ host }) => host === name)!;
    const types = (ids: readonly (number | null)[]): string =>
      ids.map((id) => (id === null ? "unused" : typeOf(tensors[id]))).join(", ");
    return {
      doc: `Sets the host function ${name}, from ${types(inputs) || "nothing"} to ${types(outputs)}.`,
      signature: this.signature(`on_${name}`, "ArcgradHost function", "void *context"),
      body: `model->hosts[${number}] = (Host){function, context};\n  return 0;`,
    };
  }

  private program({ name, result, outputs }: ProgramEntry, number: number): CFunction {
    const tensors = outputs.map((id) => this.plans.tensors[id]);
    const own = this.subject.programs.find((each) => each.name === name)?.doc ?? "";
    if (typeof result === "number" && typeOf(tensors[0]) === "f32[]") {
      const body = `return run_for_number(model, ${number}, result);`;
      return { doc: own, signature: this.signature(name, "float *result"), body };
    }
    const lines = pathsIn(result, "").map(
      ([k, path]) => `results[${k}]: ${path} ${typeOf(tensors[k])}`,
    );
    return {
      doc: [own, ...lines].join("\n").replaceAll(":  ", ": "),
      signature: this.signature(name, `ArcgradTensor results[${Math.max(1, outputs.length)}]`),
      body: `return run_program(model, ${number}, results);`,
    };
  }

  all(): CFunction[] {
    const { programs, tensors } = this.plans;
    tensors.filter(({ role }) => role).forEach(typeOf);
    const runs = programs.map((program, number) => this.program(program, number));
    return [
      ...this.basics(),
      ...tensors.flatMap((tensor, id) => (tensor.role === "input" ? this.input(tensor, id) : [])),
      ...[...new Set(programs.flatMap(({ lengths }) => lengths))].map((name) => this.length(name)),
      ...this.tables.hosts.map((name, number) => this.host(name, number)),
      ...runs,
      // Last, so that they take no name from the functions above.
      ...(this.own.more?.(this.nameFor, `${this.plans.name}_model`) ?? []),
    ];
  }
}

export const cFunctions = (
  plans: Plans,
  subject: Subject,
  tables: CTables,
  own: OwnFunctions,
): CFunction[] => new Functions(plans, subject, tables, own).all();
