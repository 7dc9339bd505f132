import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig, type Plugin } from "vite";

const root = fileURLToPath(new URL("..", import.meta.url));

/** The page shares parts of the command line that the package does not export, so it is built from the sources. */
function builtWorker(): Plugin {
  const text = (): string => JSON.stringify(readFileSync(`${root}dist/web-worker.js`, "utf8"));
  return {
    name: "built-worker",
    load: (id) => (id.endsWith("/worker-source.ts") ? `export const source = ${text()};` : undefined),
  };
}

export default defineConfig({
  base: "./",
  plugins: [builtWorker()],
  resolve: { alias: [{ find: /^substruct(\/\w+)?$/, replacement: `${root}bindings$1/index.ts` }] },
  // Only the worker imports it, so the development server would find it late, and might reload the page.
  optimizeDeps: { include: ["@assemblyscript/loader"] },
  worker: { format: "es", plugins: () => [builtWorker()] },
  // The page's policy refuses to fetch a data: URL.
  build: { outDir: "../build/playground", emptyOutDir: true, chunkSizeWarningLimit: 1000, assetsInlineLimit: 0 },
});
