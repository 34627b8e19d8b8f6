/** The kernels of a WebGPU bundle as SPIR-V, with a host in C. */
import { SUBMITTED_FLOPS } from "../../backends/device.js";
import { FLOPS_PER_BYTE, SUBMITTED_DISPATCHES } from "../../backends/webgpu/commands.js";
import { defaultLimits } from "../../backends/webgpu/constants.js";
import { LOOP_PROBE, PROBE_TURNS } from "../../backends/webgpu/dawn/loop-budget.js";
import type { Formula, Schedule, Shader } from "../../backends/webgpu/wgsl/shader.js";
import { uniformVectors, VECTOR_BYTES } from "../../backends/webgpu/wgsl/shader.js";
import type { Description } from "../describe.js";
import type { ShaderEntry } from "../runtime/manifest.js";
import { cBundle, copies, type CTarget } from "./c-bundle.js";
import { definitions, rows } from "./c-tables.js";
import { spirvTranslator } from "./spirv.js";
import type { BundleTarget } from "./target.js";
import { webGpuTarget } from "./webgpu.js";

const HOST_FILES = ["state.h", "adapter.c", "memory.c", "queue.c", "kernels.c", "device.c"];

/** In doubles, over the array `sizes`. */
function formulaText(formula: Formula): string {
  if (typeof formula === "number") return `${formula}.0`;
  switch (formula.kind) {
    case "size":
      return `(double)sizes[${formula.slot}]`;
    case "sum":
      return `(${formula.addends.map(formulaText).join(" + ")})`;
    case "product":
      return formula.factors.map(formulaText).join(" * ");
    case "ceilDiv":
      return `ceil(${formulaText(formula.of)} / ${formula.by})`;
  }
}

function wordsText({ buffer, byteOffset, length }: Uint8Array): string {
  const text = new Uint32Array(buffer, byteOffset, length / 4).join();
  return text.replace(/.{100,}?,/g, "$&\n");
}

function kernelTable(
  shaders: readonly Omit<Shader, "source">[],
  modules: readonly Uint8Array[],
): string {
  const specs = shaders.map(({ written }, k) => {
    const bits = written.reduce((all, isWritten, at) => all | (Number(isWritten) << at), 0);
    return `{spirv_${k}, sizeof spirv_${k}, ${written.length}, ${bits}}`;
  });
  const extents = shaders.map(({ workgroups, mergedRuns = 1 }, k) => {
    const extent = [workgroups, mergedRuns].map(formulaText).join(", ");
    return `    case ${k}: return (Extent){${extent}};\n`;
  });
  return [
    ...modules.map((bytes, k) => `static const uint32_t spirv_${k}[] = {\n${wordsText(bytes)}};`),
    `static const KernelSpec kernel_specs[] = ${rows(specs)};`,
    "static Extent extent_of(int kernel, const int32_t *sizes) {\n" +
      `  switch (kernel) {\n${extents.join("")}    default: abort();\n  }\n}\n`,
  ].join("\n\n");
}

/** The probe of long loops follows the bundle's own kernels. */
function settingsFor({ kernels }: Description, needed: Readonly<Record<string, number>>): string {
  const mostSizes = Math.max(0, ...kernels.map(({ kernel }) => kernel.sizeCount));
  return definitions({
    KERNEL_COUNT: kernels.length + 1,
    PROBE_KERNEL: kernels.length,
    PROBE_TURNS,
    MOST_BINDINGS: Math.max(1, needed.maxStorageBuffersPerShaderStage),
    MOST_THREADS: needed.maxComputeInvocationsPerWorkgroup,
    MOST_WORKGROUP_BYTES: needed.maxComputeWorkgroupStorageSize,
    UNIFORM_BYTES: uniformVectors(mostSizes) * VECTOR_BYTES,
    VECTOR_BYTES,
    SUBMITTED_DISPATCHES,
    SUBMITTED_FLOPS,
    FLOPS_PER_BYTE,
  });
}

const deviceFunctions: CTarget["more"] = (nameFor, model) => [
  {
    doc:
      "Opens it on the best device whose name contains `device`, or on the one numbered as in " +
      '"#1".\nWith NULL it is ARCGRAD_ADAPTER, if that is set.',
    signature: `${model} *${nameFor("open_on")}(const char *weights, const char *device)`,
    body: "return open_model(weights, 0, device);",
  },
  {
    doc: "The name of the device that it runs on, which may be a software one.",
    signature: `const char *${nameFor("device_name")}(const ${model} *model)`,
    body: "return model->device->properties.deviceName;",
  },
];

export function vulkanTarget(schedule: Schedule, takesAdapterLimits = false): BundleTarget {
  const { limits, keyOf, print } = webGpuTarget(schedule, true, takesAdapterLimits);
  const isPortable = limits.maxBufferBytes <= defaultLimits.bindingBytes;
  return {
    limits,
    keyOf,
    async print(description, subject) {
      const translate = await spirvTranslator();
      const { files, manifest } = await print(description, subject);
      const shaders = [...(manifest.kernels as readonly ShaderEntry[]), LOOP_PROBE];
      const modules = [...files.values()].filter((contents) => typeof contents !== "string");
      modules.push(translate(LOOP_PROBE.source, "the probe of long loops"));
      const host = cBundle(description, subject, {
        flags: "CFLAGS ?= -O2",
        libraries: "-lvulkan -lm",
        threadsDoc: "It takes the best device, and ignores threads.",
        sizeAdvice: `Use less data at a time${isPortable ? ", or compile with --adapter-limits" : ""}.`,
        more: deviceFunctions,
        kernels: [
          ...copies("aot/c/vulkan", ["support.h"], "runtime/vulkan"),
          ["kernels/settings.h", `${settingsFor(description, manifest.deviceLimits!)}\n`],
          ["kernels/table.c", kernelTable(shaders, modules)],
        ],
        device: copies("aot/c/vulkan", HOST_FILES, "runtime/vulkan"),
      });
      return { files: new Map([...files, ...host]), loaded: [], manifest };
    },
  };
}
