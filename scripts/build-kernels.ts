/** Compiles assembly/ for each target and writes bindings/wasm/generated/: the embedded bytes and the kernels' types. */
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { deriveHostTypes } from "./kernel-types.js";

const COMPILER = ["node_modules/assemblyscript/bin/asc.js", "--transform", "./scripts/keep-loops-outlined.js"];
const ENTRIES = { simd: "assembly/index.ts", relaxed: "assembly/index.ts", direct: "assembly/direct.ts" };
const GENERATED = "bindings/wasm/generated";

await Promise.all(
  Object.entries(ENTRIES).map(([target, entry]) =>
    promisify(execFile)(process.execPath, [...COMPILER, entry, "--target", target]),
  ),
).catch((failure: { stderr: string }) => {
  console.error(failure.stderr);
  process.exit(1);
});

mkdirSync(GENERATED, { recursive: true });
for (const target of Object.keys(ENTRIES)) {
  const bytes = readFileSync(`build/${target}.wasm`).toString("base64");
  writeFileSync(`${GENERATED}/${target}.ts`, `export const base64: string = "${bytes}";\n`);
}
for (const [name, text] of Object.entries(deriveHostTypes("assembly"))) writeFileSync(`${GENERATED}/${name}.ts`, text);
