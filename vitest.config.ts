import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const bindings = fileURLToPath(new URL("bindings", import.meta.url));
/** These replace modules or need unused memory, so each gets a process. The others share one load of the source. */
const ISOLATED = ["test/studies/reproduce.test.ts", "test/cli/matrices.test.ts", "test/wasm/memory.test.ts"];

export default defineConfig({
  resolve: {
    alias: [
      { find: /^substruct(\/\w+)?$/, replacement: `${bindings}$1/index.ts` },
      // Workers cannot run TypeScript, so tests start the built one.
      {
        find: /^.*\/worker-source\.js$/,
        replacement: fileURLToPath(new URL("test/support/worker-source.ts", import.meta.url)),
      },
    ],
  },
  test: {
    testTimeout: 120_000,
    maxWorkers: "100%",
    restoreMocks: true,
    // Ranks that spin while they wait would take the cores from the other tests.
    env: { OMPI_MCA_mpi_yield_when_idle: "1" },
    projects: [
      { extends: true, test: { name: "shared", include: ["test/**/*.test.ts"], exclude: ISOLATED, isolate: false } },
      { extends: true, test: { name: "isolated", include: ISOLATED } },
    ],
  },
});
