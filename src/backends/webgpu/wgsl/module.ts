/** The frame that every shader shares: bindings, uniforms, library and entry point. */
import { libraryFor } from "./library.js";
import { uniformVectors } from "./shader.js";

export interface ModuleParts {
  /** Binding k is declared as the array `b<k>`. */
  readonly bindings: readonly { readonly element: string; readonly written: boolean }[];
  readonly sizeCount: number;
  readonly workgroupSize: number;
  readonly declarations: readonly string[];
  /** May use `group` and `thread`. A folded grid can have more workgroups than were asked for. */
  readonly body: readonly string[];
}

export const uniformText = (slot: number): string => `uniforms[${slot >> 2}].${"xyzw"[slot & 3]}`;

export const indent = (line: string): string => `  ${line}`;

export function moduleText(parts: ModuleParts): string {
  const { bindings, sizeCount, workgroupSize, declarations, body } = parts;
  const storage = bindings.map(({ element, written }, k) => {
    const access = written ? "read_write" : "read";
    return `@group(0) @binding(${k}) var<storage, ${access}> b${k}: array<${element}>;`;
  });
  const uniformType = `array<vec4<i32>, ${uniformVectors(sizeCount)}>`;
  const uniforms = `@group(0) @binding(${bindings.length}) var<uniform> uniforms: ${uniformType};`;
  const main = [
    `@compute @workgroup_size(${workgroupSize})`,
    "fn main(",
    "  @builtin(workgroup_id) place: vec3<u32>,",
    "  @builtin(num_workgroups) grid: vec3<u32>,",
    "  @builtin(local_invocation_index) local: u32,",
    ") {",
    "  let group = i32(place.y * grid.x + place.x);",
    "  let thread = i32(local);",
    ...body.map(indent),
    "}",
  ].join("\n");
  const library = libraryFor([...declarations, main].join("\n"));
  return [[...storage, uniforms].join("\n"), ...library, ...declarations, main].join("\n\n") + "\n";
}
