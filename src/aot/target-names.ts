export const targetNames = ["webgpu", "native", "wasm", "vulkan"] as const;
/** What a bundle's kernels are written for. */
export type TargetName = (typeof targetNames)[number];
