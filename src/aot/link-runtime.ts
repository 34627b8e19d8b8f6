/** Links a target's runtime, and what it uses of the library's runner, into one module. */
import { LARGEST_GRAPH } from "../graph/largest-graph.js";
import { defaultLimits } from "../backends/webgpu/constants.js";
import { sourcePath } from "./package-files.js";
import { hostCallsIn, type Manifest } from "./runtime/manifest.js";
import type * as needs from "./runtime/needs.js";

type Plans = Pick<Manifest, "programs" | "tensors" | "graph" | "limits">;

const needsOf = ({ programs, tensors, graph, limits }: Plans): typeof needs => ({
  updatesState: programs.some(({ updated }) => updated.length > 0),
  hasOwnInputs:
    tensors.some(({ role }) => role === "input") || programs.some((x) => x.lengths.length > 0),
  isTiedToGraph: programs.some(({ graphDigest }) => graphDigest !== undefined),
  needsOnlyEdges: graph?.leastNodes !== undefined,
  takesEdgeFeatures: graph?.edgeFeatures !== undefined,
  padsGraphs: JSON.stringify([programs, tensors]).includes(LARGEST_GRAPH),
  callsHost: programs.flatMap(hostCallsIn).length > 0,
  takesAdapterLimits: limits.maxBufferBytes > defaultLimits.bindingBytes,
});

async function link(target: string, needsModule: string): Promise<string> {
  const { rolldown } = await import("rolldown");
  const entry = `aot/runtime/${target}.ts`;
  const build = await rolldown({
    input: sourcePath(entry),
    cwd: sourcePath(".."),
    platform: "neutral",
    external: [/^node:/, "koffi"],
    tsconfig: false,
    resolve: { extensionAlias: { ".js": [".ts"] } },
    treeshake: { moduleSideEffects: false, manualPureFunctions: ["FinalizationRegistry"] },
    plugins: [
      {
        name: "bundle",
        resolveId: (id) => (id.endsWith("/origin.js") ? sourcePath("aot/runtime/origin.ts") : null),
        load: (id) => (id === sourcePath("aot/runtime/needs.ts") ? needsModule : null),
      },
    ],
  });
  try {
    const { output } = await build.generate({ format: "esm", minify: true });
    const code = output[0].code.replaceAll("/* @__PURE__ */", "");
    return `// Arcgrad's src/${entry}, linked and minified. MIT licence.\n${code}`;
  } finally {
    await build.close();
  }
}

const linked = new Map<string, Promise<string>>();

export function linkRuntime(target: string, plans: Plans): Promise<string> {
  const lines = Object.entries(needsOf(plans)).map(([name, x]) => `export const ${name} = ${x};`);
  const key = [target, ...lines].join();
  if (!linked.has(key)) linked.set(key, link(target, lines.join("\n")));
  return linked.get(key)!;
}
