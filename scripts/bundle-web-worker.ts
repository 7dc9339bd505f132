import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build } from "esbuild";

/** Writes the Web Worker as one script without imports, which runs as a classic or a module worker, and returns it. */
export async function bundleWebWorker(path: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: ["bindings/runtime/web-worker.ts"],
    bundle: true,
    minify: true,
    write: false,
    format: "iife",
    target: "es2022",
    logOverride: { "empty-import-meta": "silent" },
    // The worker is handed its compiled kernels, and has the page start further workers, so it needs neither text.
    plugins: [
      {
        name: "without-embedded-text",
        setup: (bundler) =>
          bundler.onLoad({ filter: /(generated.(simd|relaxed)|web-worker-source)\.ts$/ }, () => ({ contents: "" })),
      },
    ],
  });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, outputFiles[0].text);
  return outputFiles[0].text;
}
