export const targetNames = ["webgpu", "native", "wasm"] as const;
/** What a bundle's kernels are written for. */
export type TargetName = (typeof targetNames)[number];
