/** A printed kernel, and how to launch it. */

/** A count that depends on a launch's sizes, as plain data that can be stored. */
export type Formula =
  | number
  | { readonly kind: "size"; readonly slot: number }
  | { readonly kind: "sum"; readonly addends: readonly Formula[] }
  | { readonly kind: "product"; readonly factors: readonly Formula[] }
  | { readonly kind: "ceilDiv"; readonly of: Formula; readonly by: number };

function evaluateFormula(formula: Formula, sizes: readonly number[]): number {
  if (typeof formula === "number") return formula;
  switch (formula.kind) {
    case "size":
      return sizes[formula.slot];
    case "sum":
      return formula.addends.reduce<number>((all, f) => all + evaluateFormula(f, sizes), 0);
    case "product":
      return formula.factors.reduce<number>((all, f) => all * evaluateFormula(f, sizes), 1);
    case "ceilDiv":
      return Math.ceil(evaluateFormula(formula.of, sizes) / formula.by);
  }
}

/** "gpu" shares work through workgroup memory. "cpu" avoids barriers, for software adapters. */
export const schedules = ["gpu", "cpu"] as const;
export type Schedule = (typeof schedules)[number];

/**
 * The kernel's buffers are bindings 0, 1, ... of group 0. The next binding is a uniform buffer that
 * holds a dispatch's `uniforms`. Every bound range must be a positive multiple of 16 bytes.
 */
export interface Shader {
  readonly source: string;
  readonly written: readonly boolean[];
  readonly workgroups: Formula;
  /** If present, the shader runs once, and then again for each halving that brings this to 1. */
  readonly mergedRuns?: Formula;
}

export interface Dispatch {
  readonly grid: readonly [x: number, y: number];
  /** The launch's sizes, the number of this pass, and how many passes follow it. */
  readonly uniforms: readonly number[];
}

export const VECTOR_BYTES = 16;
export const uniformVectors = (sizeCount: number): number => Math.ceil((sizeCount + 2) / 4);

const MAX_GRID_SIDE = 65_535;

export function dispatchesOf(shader: Shader, sizes: readonly number[]): Dispatch[] {
  const workgroups = evaluateFormula(shader.workgroups, sizes);
  if (workgroups === 0) return [];
  const height = Math.ceil(workgroups / MAX_GRID_SIDE);
  const grid = [Math.ceil(workgroups / height), height] as const;
  const merges = Math.ceil(Math.log2(evaluateFormula(shader.mergedRuns ?? 1, sizes)));
  return Array.from({ length: merges + 1 }, (_, pass) => ({
    grid,
    uniforms: [...sizes, pass, merges - pass],
  }));
}
