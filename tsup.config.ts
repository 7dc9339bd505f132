import { defineConfig } from "tsup";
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
const shared = { define, target: "node20", splitting: true, removeNodeProtocol: false, silent: true } as const;
const dts = process.env.SUBSTRUCT_SKIP_TYPES ? false : { entry: library };

// Both formats share chunks among their entries, so that each has one SolverError class and one copy of the kernels.
export default defineConfig([
  {
    ...shared,
    dts,
    format: "esm",
    entry: { ...library, cli: "bindings/cli/main.ts" },
  },
  { ...shared, dts, format: "cjs", entry: library },
]);
