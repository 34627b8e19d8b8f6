export { compile, type CompileReport, type CompileSettings } from "./compile.js";
export type { TargetName } from "./target-names.js";
