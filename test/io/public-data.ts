import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, it } from "vitest";

const FOLDER = process.env.SUBSTRUCT_DATA || fileURLToPath(new URL("../../../shared/data", import.meta.url));

export const dataPath = (file: string): string => resolve(FOLDER, file);

/** A suite over the manifest of the public files, which reports itself skipped where they are absent. */
export function describePublic(name: string, suite: (manifest) => void): void {
  const manifest = dataPath("manifest.json");
  describe(name, () => {
    if (existsSync(manifest)) suite(JSON.parse(readFileSync(manifest, "utf8")));
    else it.skip("needs ../shared/data, or the folder that SUBSTRUCT_DATA names");
  });
}
