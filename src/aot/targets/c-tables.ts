/** A manifest as the C tables of src/aot/c/tables.h. */
import { BLOCK_ALIGNMENT, blockValues, TRIANGLE_BLOCKS } from "../../backends/sized-plan.js";
import { LARGEST_GRAPH } from "../../graph/largest-graph.js";
import { LARGEST_COUNT } from "../../ir/size.js";
import { type RunnableBlocks, type Stored, storedIn } from "../../backends/runnable-plan.js";
import type { Description } from "../describe.js";
import type { ProgramEntry, SizeEntry, StepEntry, TensorEntry } from "../runtime/manifest.js";
import { metadataOf } from "../runtime/manifest.js";
import { planFrom, tensorFrom } from "../runtime/plans.js";
import { cString } from "../text.js";

const GRAPH_VARIABLES = ["node", "edge", "graph", "entry", LARGEST_GRAPH];

const list = (items: readonly number[]): string =>
  items.length > 0 ? `LIST(${items.join(", ")})` : "{0}";

export const rows = (lines: readonly string[]): string =>
  `{\n${lines.map((x) => `  ${x},\n`).join("")}}`;

export const definitions = (values: Readonly<Record<string, string | number>>): string =>
  Object.entries(values)
    .map(([key, value]) => `#define ${key} ${value}`)
    .join("\n");

/** As the name stands in a safetensors header. */
const storedName = (name: string): string => cString(JSON.stringify(name).slice(1, -1));

const namesIn = (size: SizeEntry): string[] =>
  typeof size === "object"
    ? size.flatMap(([, ...names]) => names)
    : typeof size === "string"
      ? [size]
      : [];

function sizesIn(step: StepEntry): SizeEntry[] {
  if ("host" in step) return [];
  if ("kernel" in step) return [...step.sizes, step.flops ?? 0];
  return [step.over[1], step.startVariable, step.lengthVariable, ...step.body.flatMap(sizesIn)];
}

export class CTables {
  readonly variables: readonly string[];
  readonly hosts: readonly string[];
  private readonly formulas = new Map<string, number>();

  constructor(private readonly description: Description) {
    const { tensors, programs } = description.manifest;
    const sizes = [
      ...tensors.flatMap(({ axes, into }) =>
        [...axes, ...(into ? [into] : [])].map(([, size]) => size),
      ),
      ...tensors.flatMap(({ lengths = {} }) => Object.keys(lengths)),
      ...programs.flatMap((x) => [...x.lengths, ...[...x.setup, ...x.steps].flatMap(sizesIn)]),
    ];
    this.variables = [...new Set([...GRAPH_VARIABLES, ...sizes.flatMap(namesIn)])];
    this.hosts = [...description.host.values()];
  }

  private readonly formula = (size: SizeEntry): number => {
    if (typeof size === "string") return this.variables.indexOf(size);
    const term = ([factor, ...names]: readonly [number, ...string[]]): string =>
      [factor, ...names.map((name) => `v[${this.formula(name)}]`)].join(" * ");
    const text = typeof size === "number" ? `${size}` : size.map(term).join(" + ");
    if (!this.formulas.has(text))
      this.formulas.set(text, this.variables.length + this.formulas.size);
    return this.formulas.get(text)!;
  };

  private tensor({ name = "", role, dtype, axes, into, lengths = {} }: TensorEntry): string {
    const fields = [
      storedName(name),
      `ROLE_${role ?? "working"}, TYPE_${dtype}`.toUpperCase(),
      list(axes.map(([, size]) => this.formula(size))),
      `.into = ${into ? this.formula(into[1]) : -1}`,
    ];
    if (role === "constant") {
      const { shape, values } = this.description.constants.get(name)!;
      const implied = Object.entries(lengths).flatMap(([key, length]) => [
        this.formula(key),
        length,
      ]);
      fields.push(list(shape), list([...new Int32Array(values.buffer)]), list(implied));
    }
    return `{${fields.join(", ")}}`;
  }

  private program(program: ProgramEntry, number: number): { tables: string; spec: string } {
    const tensors = this.description.manifest.tensors.map(tensorFrom);
    const plan = planFrom(program, tensors, {});
    const ids = (some: readonly Stored[]) => [...new Set(some)].map((x) => tensors.indexOf(x));
    const planned = [...plan.setup, ...plan.steps];
    const stepRows = (step: StepEntry, k: number): string[] => {
      if ("kernel" in step) {
        const sizes = list(step.sizes.map(this.formula));
        const named = `.sizes = ${sizes}, .flops = ${this.formula(step.flops ?? 0)}`;
        return [`{STEP_LAUNCH, ${step.kernel}, ${list(step.buffers)}, ${named}}`];
      }
      if ("host" in step) {
        const outputs = list(step.outputs.map((id) => id ?? -1));
        return [
          `{STEP_HOST, ${this.hosts.indexOf(step.host)}, ${list(step.inputs)}, .sizes = ${outputs}}`,
        ];
      }
      const { growing, isTriangle } = blockValues(planned[k] as RunnableBlocks);
      const loop = [step.over[1], step.startVariable, step.lengthVariable].map(this.formula);
      const fields = [step.body.length, list(ids(growing)), "{0}", ...loop, Number(isTriangle)];
      return [`{STEP_BLOCKS, ${fields.join(", ")}}`, ...step.body.flatMap(stepRows)];
    };
    const steps = [...program.setup, ...program.steps].map(stepRows);
    const inSetup = ids(plan.setup.flatMap(storedIn));
    const { leaves, updated, outputs, madeIndices, slots } = program;
    const fields = [
      ...[cString(program.name), +program.takesGraph, +program.finite, program.graphDigest ?? -1],
      list(program.lengths.map(this.formula)),
      ...[leaves, leaves.filter((id) => inSetup.includes(id)), updated, outputs, madeIndices].map(
        list,
      ),
      ...[slots.length, `slots_${number}`, steps.slice(0, program.setup.length).flat().length],
      ...[steps.flat().length, `steps_${number}`],
    ];
    const tables = [
      `static const List slots_${number}[] = ${rows(slots.map(list))};`,
      `static const StepSpec steps_${number}[] = ${rows(steps.flat())};`,
    ];
    return { tables: tables.join("\n"), spec: `{${fields.join(", ")}}` };
  }

  private settings(): string {
    const { name, graph, limits, tensors, programs } = this.description.manifest;
    const settings = {
      METADATA: cString(JSON.stringify(metadataOf({ name }))),
      TENSOR_COUNT: tensors.length,
      PROGRAM_COUNT: programs.length,
      VARIABLE_COUNT: this.variables.length,
      HOST_COUNT: Math.max(1, this.hosts.length),
      MOST_SLOTS: Math.max(1, ...programs.map(({ slots }) => slots.length)),
      MAX_BUFFER_BYTES: limits.maxBufferBytes,
      BLOCK_ELEMENTS: limits.blockElements,
      MIN_BLOCK_ROWS: limits.minBlockRows,
      BLOCK_ALIGNMENT,
      LARGEST_COUNT,
      TRIANGLE_BLOCKS,
      ...(graph && { FEATURES: graph.features, SPARSE_FEATURES: Number(graph.sparse) }),
      ...(graph && { NEEDS_FEATURES: Number(graph.leastNodes === undefined) }),
      ...(graph?.edgeFeatures && { EDGE_FEATURES: graph.edgeFeatures }),
      ...Object.fromEntries(GRAPH_VARIABLES.map((x, k) => [`${x.toUpperCase()}_VARIABLE`, k])),
    };
    return definitions(settings);
  }

  print(): string {
    const { manifest } = this.description;
    const tensors = manifest.tensors.map((tensor) => this.tensor(tensor));
    const programs = manifest.programs.map((program, number) => this.program(program, number));
    const texts = (name: string, items: readonly string[]): string =>
      `static const char *const ${name}[] = {${[...items, '""'].join(", ")}};`;
    const cases = [...this.formulas].map(([text, id]) => `    case ${id}: return ${text};\n`);
    return [
      this.settings(),
      texts("variable_names", this.variables.map(cString)),
      texts("host_names", this.hosts.map(cString)),
      texts("unused_weights", manifest.unusedWeights.map(storedName)),
      "static double size_of(int formula, const double *v) {\n" +
        `  switch (formula) {\n${cases.join("")}    default: return v[formula];\n  }\n}`,
      `static const TensorSpec tensor_specs[] = ${rows(tensors)};`,
      ...programs.map(({ tables }) => tables),
      `static const ProgramSpec program_specs[] = ${rows(programs.map(({ spec }) => spec))};\n`,
    ].join("\n\n");
  }
}
