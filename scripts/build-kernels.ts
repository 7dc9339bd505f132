/** Compiles assembly/ twice and writes bindings/wasm/generated/: the embedded bytes and the kernels' types. */
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { deriveHostTypes } from "./kernel-types.js";

const COMPILER = ["node_modules/assemblyscript/bin/asc.js", "--transform", "./scripts/keep-loops-outlined.js"];
const TARGETS = ["simd", "relaxed"];
const GENERATED = "bindings/wasm/generated";

await Promise.all(
  TARGETS.map((target) => promisify(execFile)(process.execPath, [...COMPILER, "--target", target])),
).catch((failure: { stderr: string }) => {
  console.error(failure.stderr);
  process.exit(1);
});

mkdirSync(GENERATED, { recursive: true });
for (const target of TARGETS) {
  const bytes = readFileSync(`build/${target}.wasm`).toString("base64");
  writeFileSync(`${GENERATED}/${target}.ts`, `export const base64: string = "${bytes}";\n`);
}
for (const [name, text] of Object.entries(deriveHostTypes("assembly"))) writeFileSync(`${GENERATED}/${name}.ts`, text);
