import { fileURLToPath } from "node:url";
import ts from "typescript";

const root = fileURLToPath(new URL("../../", import.meta.url));

/**
 * Checks sources, given as { absolute path: text }, in one program with the project's options.
 * Only their own errors are worked out, which is much quicker than checking the library too.
 */
export function typeErrors(sources) {
  const { config } = ts.readConfigFile(`${root}tsconfig.json`, ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  Object.assign(options, {
    noEmit: true,
    declaration: false,
    rootDir: root,
    typeRoots: [`${root}node_modules/@types`],
    types: ["node"],
    paths: {
      arcgrad: [`${root}src/index.ts`],
      "arcgrad/*": [`${root}src/*/index.ts`, `${root}src/*.ts`],
    },
  });
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => sources[path] ?? ts.sys.readFile(path);
  const program = ts.createProgram(Object.keys(sources), options, host);
  return Object.keys(sources).flatMap((path) => {
    const file = program.getSourceFile(path);
    const found = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return found.map(({ start, messageText }) => ({
      path,
      line: file.getLineAndCharacterOfPosition(start).line + 1,
      message: ts.flattenDiagnosticMessageText(messageText, "\n"),
    }));
  });
}
