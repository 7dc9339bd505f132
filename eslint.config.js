import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Each folder of bindings/ imports only from those before it. */
const LAYERS = [
  "wasm",
  "linear",
  "parallel",
  "krylov",
  "input",
  "distributed",
  "preconditioners",
  "classical",
  "solver",
  "eigen",
  "runtime",
  "sync",
  "methods",
  "mpi",
  "mesh",
  "fem",
  "io",
  "studies",
  "cli",
];

export default typescript.config(
  { ignores: ["dist", "build", "bindings/wasm/generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["{assembly,bindings,bench,scripts}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    // What every folder uses imports from none.
    files: ["bindings/{checks,errors,option-checks,owner,phase-clock,queue}.ts"],
    rules: { "no-restricted-imports": ["error", { patterns: [{ regex: "^\\./.*/" }] }] },
  },
  LAYERS.slice(0, -1).map((layer, index) => ({
    files: [`bindings/${layer}/**/*.ts`],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: `^(\\.\\./)+(${LAYERS.slice(index + 1).join("|")})/` }] },
      ],
    },
  })),
);
