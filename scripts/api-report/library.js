import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const compilerOptions = { target: "ES2023", module: "NodeNext", strict: true, types: ["node"] };

function configFor(root, folder) {
  const entry = join(root, "api/entries.d.ts");
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(root, "package.json"),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: entry,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: "library",
        reportFolder: folder,
        reportTempFolder: join(folder, "next"),
        includeForgottenExports: true,
      },
      messages: { compilerMessageReporting: { default: { logLevel: "error" } } },
    },
  });
}

/** The declarations of every export, and of each type that they refer to. */
export function libraryReport(root) {
  const folder = mkdtempSync(join(tmpdir(), "arcgrad-api-"));
  const errors = [];
  function messageCallback(message) {
    if (message.logLevel === "error") errors.push(message.formatMessageWithLocation(root));
    message.handled = true;
  }
  try {
    Extractor.invoke(configFor(root, folder), { localBuild: true, messageCallback });
    if (errors.length > 0) throw new Error(`The declarations have errors:\n${errors.join("\n")}`);
    return readFileSync(join(folder, "library.api.md"), "utf8");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The report lists each entry's exports, and marks each declaration that has no doc comment. */
export function undocumentedExports(report) {
  const lists = [...report.matchAll(/^ {4}export \{([^}]*)\}/gm)].map(([, list]) => list);
  const exported = new Set(lists.flatMap((list) => list.trim().split(/\s+as \w+,?\s*|,\s*/)));
  const bare = report.matchAll(/^\/\/ @public \(undocumented\)\n\w+ (\w+)/gm);
  return [...bare].map(([, name]) => name).filter((name) => exported.has(name));
}
