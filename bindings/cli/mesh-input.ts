import { stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Warning } from "../errors.js";
import { type Mesh, readMesh } from "../io/index.js";
import { readInput } from "./files.js";

/** Reads the mesh in a file's bytes, with the files that it includes. */
export function readMeshFile(bytes: Uint8Array, path: string): Promise<Mesh> {
  return readMesh(bytes, path, {
    async include(included) {
      const target = resolve(dirname(path), included);
      // A device or a pipe might never end.
      return (await stat(target).catch(() => undefined))?.isFile() ? readInput(target) : undefined;
    },
  });
}

/** The reader's warnings that hold for a problem: it cannot know whether plane stress will be solved. */
export function meshWarnings(
  { warnings = [] }: Mesh,
  { physics, plane }: { physics?: string; plane?: string },
): Warning[] {
  const isPlaneStress = ["elasticity", "shell"].includes(physics!) && plane !== "strain";
  return warnings.filter(({ code }) => code !== "planeStrain" || isPlaneStress);
}
