/** The system's C compiler. */
import { spawn } from "node:child_process";
import { BackendError } from "../../ir/errors.js";
import { rememberedProbe } from "./remembered-probe.js";

export interface Toolchain {
  readonly command: readonly string[];
  readonly name: string;
  readonly instructionSet: string;
  /** Elements in one vector. */
  readonly lanes: number;
  /** What is added to -O1. */
  readonly quickFlags: readonly string[];
  /** Differs whenever the compiler, its flags or the processor's features do. */
  readonly identity: string;
}

const INSTALL_ADVICE =
  "Install gcc or clang (Debian and Ubuntu: apt install gcc; macOS: xcode-select --install), " +
  "or name a compiler in the environment variable CC.";

/** Runs a command on `input` and gives its standard output. */
function run([program, ...args]: readonly string[], input: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args);
    const [output, errors]: string[][] = [[], []];
    child.stdout.on("data", (text) => output.push(String(text)));
    child.stderr.on("data", (text) => errors.push(String(text)));
    child.on("error", reject);
    child.on("close", (code) => {
      if (code === 0) resolve(output.join(""));
      else reject(new Error(errors.join("").trim().slice(0, 2000) || `it ended with code ${code}`));
    });
    // A compiler that ends early is reported through its exit code.
    child.stdin.on("error", () => {});
    child.stdin.end(input);
  });
}

const words = (text = ""): string[] => text.split(/\s+/).filter((word) => word);

/** Kernels come optimised, so these passes of gcc find nothing there, and take a third of its time. */
const IDLE_PASSES = [
  ...["tree-dominator-opts", "thread-jumps", "tree-bit-ccp", "tree-pta", "tree-dse", "dse"],
  ...["tree-slsr", "tree-sink", "tree-reassoc", "tree-copy-prop", "shrink-wrap", "ipa-pure-const"],
];

function describe(command: readonly string[], macros: string): Toolchain {
  const has = (...names: string[]): boolean => names.every((name) => macros.includes(` ${name} `));
  const [instructionSet, lanes] = has("__AVX512F__", "__AVX512DQ__")
    ? (["AVX-512", 16] as const)
    : has("__AVX2__", "__FMA__")
      ? (["AVX2", 8] as const)
      : ([has("__aarch64__") ? "NEON" : "128-bit vectors", 4] as const);
  const [family, major] = has("__clang__") ? ["clang", "__clang_major__"] : ["gcc", "__GNUC__"];
  const name = `${family} ${new RegExp(` ${major} (\\d+)`).exec(macros)?.[1]}`;
  const quickFlags = family === "gcc" ? IDLE_PASSES.map((pass) => `-fno-${pass}`) : [];
  const identity = [...command, ...quickFlags, ...macros.split("\n").sort()].join("\n");
  return { command, name, instructionSet, lanes, quickFlags, identity };
}

export async function findToolchain(environment = process.env): Promise<Toolchain> {
  if (process.platform === "win32") {
    throw new BackendError("The native back end needs Linux or macOS. On Windows, run it in WSL.");
  }
  const named = words(environment.CC);
  const tuning = words(environment.ARCGRAD_CFLAGS);
  if (tuning.length === 0) tuning.push(process.arch === "x64" ? "-march=native" : "-mcpu=native");
  const failures: string[] = [];
  for (const compiler of named.length > 0 ? [named] : [["cc"], ["gcc"], ["clang"]]) {
    const command = [...compiler, ...tuning];
    try {
      const listMacros = () => run([...command, "-dM", "-E", "-x", "c", "-"], "");
      return describe(command, await rememberedProbe(command, listMacros));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      failures.push(`${compiler[0]}: ${code === "ENOENT" ? "not found" : message.split("\n")[0]}`);
    }
  }
  const tried = failures.join("; ");
  throw new BackendError(`The native back end found no C compiler (${tried}). ${INSTALL_ADVICE}`);
}

export const COMPILE_FLAGS = [
  ...["-std=gnu11", "-D_GNU_SOURCE", "-shared", "-fPIC", "-pipe", "-w"],
  ...["-fwrapv", "-fno-strict-aliasing", "-fno-math-errno", "-ffp-contract=off"],
];

export async function compileLibrary(
  { command, name, quickFlags }: Toolchain,
  source: string,
  flags: readonly string[],
  path: string,
): Promise<void> {
  const all = flags.includes("-O1") ? [...flags, ...quickFlags] : flags;
  try {
    await run([...command, ...COMPILE_FLAGS, "-o", path, "-x", "c", "-", ...all], source);
  } catch (error) {
    const cause = (error as Error).message;
    throw new BackendError(`${name} could not build the kernels: ${cause}\n${INSTALL_ADVICE}`);
  }
}
