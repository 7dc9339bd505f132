import { invalidInput } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { joinLists } from "../../linear/lists.js";
import { boxMesh } from "../../mesh/box.js";
import { checkMesh, domainBlocks } from "../../mesh/groups.js";
import { isLevel, type Mesh, meshDimension } from "../../mesh/mesh.js";

const TYPES = { 2: "triangle", 3: "tetra" } as const;

/** The corners of a box, as `boxMesh` orders them, along each path from its lowest corner to its highest. */
const PATHS = { 2: [0, 1, 2, 0, 3, 2], 3: [0, 1, 2, 6, 0, 1, 5, 6, 0, 3, 2, 6, 0, 3, 7, 6, 0, 4, 5, 6, 0, 4, 7, 6] };

/** `boxMesh` with each cell cut into 2 triangles or 6 tetrahedra. Meshes whose counts divide each other are nested. */
export function simplexMesh(dimension: 2 | 3, cells: number): Mesh {
  const { points, blocks } = boxMesh(dimension, cells);
  const paths = PATHS[dimension];
  const nodes = new Int32Array(cells ** dimension * paths.length);
  for (let box = 0, at = 0; at < nodes.length; box += 2 ** dimension)
    for (const corner of paths) nodes[at++] = blocks[0].nodes[box + corner];
  return { points, blocks: [{ type: TYPES[dimension], nodes }], groups: [] };
}

/** The corners of all cells of the domain, which `purpose` needs to be linear simplices of one of the `dimensions`. */
export function simplicesOf(mesh: Mesh, purpose: string, dimensions: (2 | 3)[]): Int32Array {
  checkMesh(mesh);
  const blocks = domainBlocks(mesh);
  const types: string[] = dimensions.map((dimension) => TYPES[dimension]);
  const other = blocks.find(({ type, nodes }) => nodes.length > 0 && !types.includes(type));
  if (other)
    throw new SolverError(
      "unsupported",
      `${purpose} needs cells of the type ${types.join(" or ")}, not ${other.type}.`,
    );
  if (meshDimension(mesh) === 2 && !isLevel(mesh))
    throw invalidInput(`${purpose} needs a solid mesh, or a plane one with a constant z.`);
  return blocks.length === 1 ? blocks[0].nodes : joinLists(blocks.map(({ nodes }) => nodes)).items;
}

export function flatCellError(cell: number): SolverError {
  return invalidInput(`Cell ${cell} of the domain is flat: its corners coincide or lie in one plane or line.`);
}

export function centroidsOf(points: Float64Array, cells: Int32Array, corners: number): Float64Array {
  const centroids = new Float64Array((3 * cells.length) / corners);
  for (let k = 0; k < cells.length; k++)
    for (let i = 0; i < 3; i++) centroids[3 * Math.floor(k / corners) + i] += points[3 * cells[k] + i] / corners;
  return centroids;
}
