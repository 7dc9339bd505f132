import type { Mesh } from "../mesh/mesh.js";
import { readAbaqus } from "./abaqus/read.js";
import { plainBytes } from "./bytes.js";
import { formatOf } from "./format.js";
import { readGmsh } from "./gmsh/read.js";
import { Scanner } from "./scanner.js";

/** Reads a Gmsh mesh or the mesh of an Abaqus input deck, gzipped or not. Errors call the file `name`. */
export async function readMesh(bytes: Uint8Array, name = "mesh"): Promise<Mesh> {
  const scanner = new Scanner(await plainBytes(bytes, name), name);
  const format = formatOf(scanner.bytes);
  if (format === "gmsh") return readGmsh(scanner.bytes, name);
  if (format === "abaqus") return readAbaqus(scanner);
  throw scanner.expected("a Gmsh mesh, which begins with $MeshFormat, or an Abaqus deck, which begins with *");
}
