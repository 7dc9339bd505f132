import { stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Warning } from "../errors.js";
import { type Mesh, readMesh, type ReadMeshOptions } from "../io/index.js";
import { type Case, readCase } from "./case-file.js";
import { readInput } from "./files.js";

/** Lets a reader include the files beside this one. */
export function includesBeside(path: string): ReadMeshOptions {
  return {
    async include(included) {
      const target = resolve(dirname(path), included);
      // A device or a pipe might never end.
      return (await stat(target).catch(() => undefined))?.isFile() ? readInput(target) : undefined;
    },
  };
}

/** Reads the mesh in a file's bytes, with the files that it includes. */
export function readMeshFile(bytes: Uint8Array, path: string): Promise<Mesh> {
  return readMesh(bytes, path, includesBeside(path));
}

/** Its paths come back resolved against its folder. */
export function readCaseFile(bytes: Uint8Array, path: string): Case {
  return readCase(bytes, path, (named) => resolve(dirname(path), named));
}

/** The reader's warnings that hold for a problem: it cannot know whether plane stress will be solved. */
export function meshWarnings(
  { warnings = [] }: Mesh,
  { physics, plane }: { physics?: string; plane?: string },
): Warning[] {
  const isPlaneStress = ["elasticity", "shell"].includes(physics!) && (plane ?? "stress") === "stress";
  return warnings.filter(({ code }) => code !== "planeStrain" || isPlaneStress);
}
