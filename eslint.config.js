import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

// A folder imports only from those before it.
const layers = [
  "ir",
  "autodiff",
  "compiler",
  "backends",
  "dsl",
  "graph",
  "numerics",
  "nn",
  "data",
  "eval",
  "train",
  "report",
  "runs",
  "compare",
  "models",
  "testing",
  "lookup",
  "answers",
  "aot",
  "cli",
];

const forbidImports = (files, regex, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

const layerRules = layers
  .slice(0, -1)
  .map((layer, position) =>
    forbidImports(
      [`src/${layer}/**`],
      `^(\\.\\./)+(${layers.slice(position + 1).join("|")})/`,
      `src/${layer} may import only from: ${layers.slice(0, position).join(", ") || "itself"}.`,
    ),
  );

// The other files in a method's folder may import the library's files, as any layer does.
const methodImports = `A method imports only Arcgrad's entries, its helpers and other methods.`;

export default typescript.config(
  { ignores: ["dist", "test/stored/v*"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  layerRules,
  // This takes the place of the layer's own rule, so it repeats it.
  forbidImports(
    ["src/eval/**"],
    `^(\\.\\./)+(data/(?!core/(host-random|simple-graphs|split)\\.js)|(${layers.slice(layers.indexOf("eval") + 1).join("|")})/)`,
    "src/eval takes arrays and returns numbers. It knows no data set, and no folder after it.",
  ),
  forbidImports(["src/models/*.ts"], "^\\.\\./", methodImports),
  forbidImports(["src/models/*/index.ts"], "^\\.\\./\\.\\./", methodImports),
  forbidImports(
    ["src/backends/reference/**"],
    "/compiler/",
    "The reference interpreter checks the compiler, so it shares no code with it.",
  ),
  {
    files: ["src/models/*.ts", "src/models/*/index.ts", "examples/**"],
    rules: {
      "@typescript-eslint/consistent-type-assertions": ["error", { assertionStyle: "never" }],
      "@typescript-eslint/no-non-null-assertion": "error",
    },
  },
);
