import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const bindings = fileURLToPath(new URL("bindings", import.meta.url));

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
  test: { include: ["test/**/*.test.ts"], testTimeout: 120_000, maxWorkers: "100%" },
});
