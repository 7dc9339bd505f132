import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, isAbsolute } from "node:path";
import { defineConfig, type Options } from "tsup";
import { bundleWorker } from "./scripts/bundle-worker.js";

const library = {
  index: "bindings/index.ts",
  sync: "bindings/sync/index.ts",
  fem: "bindings/fem/index.ts",
  io: "bindings/io/index.ts",
  methods: "bindings/methods/index.ts",
  mpi: "bindings/mpi/index.ts",
};
const define = { WORKER_SOURCE: JSON.stringify(await bundleWorker("dist/web-worker.js")) };
const shared = {
  define,
  target: "node20",
  splitting: true,
  sourcemap: true,
  removeNodeProtocol: false,
  silent: true,
} as const;
/** One pass of the compiler gives the declarations of both formats. */
const types: Options[] = process.env.SUBSTRUCT_SKIP_TYPES
  ? []
  : [{ entry: library, format: ["esm", "cjs"], dts: { only: true }, silent: true }];

/** tsup names each CommonJS file in its own map by the path that it has on the machine of the build. */
async function shortenMapPaths(): Promise<void> {
  for (const name of readdirSync("dist").filter((file) => file.endsWith(".cjs.map"))) {
    const map: { file: string; sources: string[] } = JSON.parse(readFileSync(`dist/${name}`, "utf8"));
    const sources = map.sources.map((source) => (isAbsolute(source) ? basename(source) : source));
    writeFileSync(`dist/${name}`, JSON.stringify({ ...map, file: basename(name, ".map"), sources }));
  }
}

// Both formats share chunks among their entries, so that each has one SolverError class and one copy of the kernels.
export default defineConfig([
  ...types,
  {
    ...shared,
    format: "esm",
    entry: { ...library, cli: "bindings/cli/main.ts" },
  },
  { ...shared, format: "cjs", entry: library, onSuccess: shortenMapPaths },
  {
    define,
    entry: { substruct: "bindings/standalone.ts" },
    format: "iife",
    globalName: "substruct",
    platform: "browser",
    target: "es2022",
    minify: true,
    silent: true,
    outExtension: () => ({ js: ".min.js" }),
  },
]);
