// @ts-check
/** Makes a fresh clone ready to run: installs the locked packages and builds, unless that is done and up to date. */
import { execSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const SOURCES = ["assembly", "bindings", "scripts"];
const LAST_OUTPUTS = ["dist/cli.js", "dist/index.d.ts", "bindings/wasm/generated/kernels.ts"];

/** @returns {boolean} */
function isBuilt() {
  if (!LAST_OUTPUTS.every(existsSync)) return false;
  const built = statSync(LAST_OUTPUTS[0]).mtimeMs;
  return SOURCES.every((folder) =>
    readdirSync(folder, { recursive: true }).every((file) => statSync(join(folder, String(file))).mtimeMs <= built),
  );
}

if (!existsSync("node_modules/assemblyscript")) execSync("npm ci --include=dev --ignore-scripts", { stdio: "inherit" });
if (!isBuilt()) execSync("npm run build", { stdio: "inherit" });
