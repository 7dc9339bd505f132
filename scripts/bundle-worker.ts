import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build } from "esbuild";

/** Writes and returns the worker: one script without imports, for Node and for classic and module Web Workers. */
export async function bundleWorker(path: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: ["bindings/runtime/worker.ts"],
    bundle: true,
    minify: true,
    write: false,
    format: "iife",
    target: "es2022",
    // The worker is handed its compiled kernels, and has the page start further workers, so it needs neither text.
    plugins: [
      {
        name: "without-embedded-text",
        setup: (bundler) =>
          bundler.onLoad({ filter: /(generated.(simd|relaxed)|worker-source)\.ts$/ }, () => ({ contents: "" })),
      },
    ],
  });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, outputFiles[0].text);
  return outputFiles[0].text;
}
