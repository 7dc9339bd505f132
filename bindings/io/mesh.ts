import { checkKeys, describeValue } from "../checks.js";
import { SolverError } from "../errors.js";
import type { Mesh } from "../mesh/mesh.js";
import type { IncludeFile } from "./abaqus/files.js";
import { readAbaqus } from "./abaqus/read.js";
import { formatOf } from "./format.js";
import { scanGmsh } from "./gmsh/read.js";
import { scanFile } from "./scanner.js";

export interface ReadMeshOptions {
  /** Supplies the files that an Abaqus deck includes. */
  include?: IncludeFile;
}

export function checkInclude(reader: string, options: ReadMeshOptions): IncludeFile | undefined {
  checkKeys(`${reader}'s options`, options, ["include"], "invalidOption");
  const { include } = options;
  if (include !== undefined && typeof include !== "function")
    throw new SolverError("invalidOption", `include must be a function, but is ${describeValue(include)}.`);
  return include;
}

/** Reads a Gmsh mesh or the mesh of an Abaqus input deck, gzipped or not. Errors and warnings call the file `name`. */
export async function readMesh(bytes: Uint8Array, name = "mesh", options: ReadMeshOptions = {}): Promise<Mesh> {
  const include = checkInclude("readMesh", options);
  return scanFile(bytes, name, (scanner) => {
    const format = formatOf(scanner.bytes);
    if (format === "gmsh") return scanGmsh(scanner);
    if (format === "abaqus") return readAbaqus(scanner, include);
    throw scanner.expected("a Gmsh mesh, which begins with $MeshFormat, or an Abaqus deck, which begins with *");
  });
}
