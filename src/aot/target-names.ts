export const targetNames = ["webgpu", "native", "wasm"] as const;
export type TargetName = (typeof targetNames)[number];
