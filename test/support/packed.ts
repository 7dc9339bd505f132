import { execSync } from "node:child_process";
import { cpSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A new folder whose node_modules holds what `npm pack` ships, and its one dependency. */
export function installPacked(): string {
  const folder = mkdtempSync(join(tmpdir(), "substruct-"));
  const [{ files }] = JSON.parse(execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8" }));
  for (const { path } of files) cpSync(path, join(folder, "node_modules/substruct", path));
  const loader = "node_modules/@assemblyscript/loader";
  cpSync(loader, join(folder, loader), { recursive: true });
  return folder;
}
