/** Reads a user's file with the TypeScript compiler: its mistakes, and its doc comments. */
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, resolve } from "node:path";
import { Node, Project, type SourceFile, SyntaxKind, ts } from "ts-morph";
import { ArcgradError } from "../../ir/errors.js";
import { impureUses } from "./impurity.js";
import { typesPath } from "../package-files.js";

export interface SourceDocs {
  readonly file?: string;
  readonly exports: ReadonlyMap<string, string>;
  /** By the label of each `input` and `indexInput`. */
  readonly inputs: ReadonlyMap<string, string>;
}

const MOST_LISTED = 10;

/** The user's own types for Node, or else a web worker's, which have `console` too. */
function environmentOf(path: string): ts.CompilerOptions {
  const folders = createRequire(path).resolve.paths("@types/node") ?? [];
  const typeRoot = folders.map((x) => join(x, "@types")).find((x) => existsSync(join(x, "node")));
  return typeRoot
    ? { lib: ["lib.es2023.d.ts"], typeRoots: [typeRoot], types: ["node"] }
    : { lib: ["lib.es2023.d.ts", "lib.webworker.d.ts"], types: [] };
}

/** The file and those that it imports from the user's own project. */
function ownFiles(entry: SourceFile): SourceFile[] {
  const files = new Set([entry]);
  for (const file of files) {
    for (const each of [...file.getImportDeclarations(), ...file.getExportDeclarations()]) {
      const imported = each.isModuleSpecifierRelative() && each.getModuleSpecifierSourceFile();
      if (imported && !imported.isInNodeModules()) files.add(imported);
    }
  }
  return [...files];
}

function typeErrors(project: Project, file: SourceFile) {
  const program = project.getProgram();
  const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  return found.map((each) => ({
    line: each.getLineNumber() ?? 1,
    code: each.getCode(),
    problem: ts.flattenDiagnosticMessageText(each.compilerObject.messageText, "\n    "),
  }));
}

function docOf(node: Node): string {
  const owner = Node.isJSDocable(node) ? node : node.getFirstAncestor(Node.isJSDocable);
  const isOwn = owner && (owner === node || !Node.isFunctionLikeDeclaration(owner));
  return (isOwn && owner.getJsDocs().at(-1)?.getInnerText().trim()) || "";
}

function docsOf(entry: SourceFile, files: readonly SourceFile[]): SourceDocs {
  const declared = [...entry.getExportedDeclarations()].filter(([, nodes]) => nodes.length > 0);
  const calls = files.flatMap((file) => file.getDescendantsOfKind(SyntaxKind.CallExpression));
  const inputs = calls.flatMap((call) => {
    const [label] = call.getArguments();
    const isInput = /(^|\.)(input|indexInput)$/.test(call.getExpression().getText());
    return isInput && Node.isStringLiteral(label)
      ? [[label.getLiteralText(), docOf(call)] as const]
      : [];
  });
  const opening = entry.getImportDeclarations().at(0)?.getLeadingCommentRanges().at(0)?.getText();
  return {
    file: /^\/\*\*([^]*)\*\/$/
      .exec(opening ?? "")?.[1]
      .replace(/^ *\* ?/gm, "")
      .trim(),
    exports: new Map(declared.map(([name, [node]]) => [name, docOf(node)])),
    inputs: new Map(inputs),
  };
}

function openSource(path: string) {
  const project = new Project({
    compilerOptions: {
      strict: true,
      noEmit: true,
      allowJs: true,
      allowImportingTsExtensions: true,
      resolveJsonModule: true,
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.Preserve,
      paths: { arcgrad: [typesPath("index")], "arcgrad/*": [typesPath("*/index"), typesPath("*")] },
      ...environmentOf(resolve(path)),
    },
  });
  const entry = project.addSourceFileAtPath(resolve(path));
  return { project, entry, files: ownFiles(entry) };
}

export interface TypeFindings {
  readonly errors: readonly { readonly place: string; readonly problem: string }[];
  /** The files that the result depends on. */
  readonly own: readonly string[];
  readonly declarations: readonly string[];
  /** Whether an error is about a module or its types, which may yet be installed. */
  readonly lacksModules: boolean;
}

/** TypeScript's codes for a missing module, missing types of one, and missing types of Node. */
const MISSING_MODULE = [2307, 2580, 2591, 2882, 7016];

/** The type errors that `readUserSource` would throw for. */
export function checkTypes(path: string): TypeFindings {
  const { project, files } = openSource(path);
  const errors = files.flatMap((file) =>
    typeErrors(project, file).map((each) => ({
      ...each,
      place: `${file.getFilePath()}:${each.line}`,
    })),
  );
  const own: string[] = files.map((file) => file.getFilePath());
  const read = project.getProgram().compilerObject.getSourceFiles();
  const declarations = read.map(({ fileName }) => fileName).filter((name) => !own.includes(name));
  const lacksModules = errors.some(({ code }) => MISSING_MODULE.includes(code));
  return { errors, own, declarations, lacksModules };
}

/** Throws if the file has type errors or impure code. Nothing in it is run. */
export function readUserSource(path: string): SourceDocs {
  const { project, entry, files } = openSource(path);
  const mistakes = files.flatMap((file) =>
    [...typeErrors(project, file), ...impureUses(file)]
      .sort((a, b) => a.line - b.line)
      .map(({ line, problem }) => `  ${relative(".", file.getFilePath())}:${line}: ${problem}`),
  );
  if (mistakes.length === 0) return docsOf(entry, files);
  const more = mistakes.length > MOST_LISTED ? [`  and ${mistakes.length - MOST_LISTED} more`] : [];
  const lines = [`${path} cannot be compiled:`, ...mistakes.slice(0, MOST_LISTED), ...more];
  throw new ArcgradError(lines.join("\n"));
}
