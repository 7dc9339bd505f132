import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const dist = fileURLToPath(new URL("../dist", import.meta.url));

export default defineConfig({
  base: "./",
  resolve: {
    alias: [
      { find: /^substruct$/, replacement: `${dist}/index.js` },
      { find: /^substruct\/(\w+)$/, replacement: `${dist}/$1.js` },
    ],
  },
  // Only the worker imports it, so the development server would find it late, and might reload the page.
  optimizeDeps: { include: ["@assemblyscript/loader"] },
  worker: { format: "es" },
  build: { outDir: "../build/playground", emptyOutDir: true, chunkSizeWarningLimit: 1000 },
});
