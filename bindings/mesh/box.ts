import { checkCount, describeValue, invalidInput } from "../checks.js";
import type { Mesh } from "./mesh.js";
import { referenceCell } from "./reference-cells.js";

export function checkDimension(dimension: unknown): void {
  if (dimension !== 2 && dimension !== 3)
    throw invalidInput(`dimension must be 2 or 3, but is ${describeValue(dimension)}.`);
}

/** The unit square or cube in `cells` first-order cells along each side. Nodes and cells count up along x first. */
export function boxMesh(dimension: 2 | 3, cells: number): Mesh {
  checkDimension(dimension);
  const side = checkCount("cells", cells, 1) + 1;
  if ((2 * side) ** dimension > 2 ** 29)
    throw invalidInput(`${cells} cells along each side are more than a mesh can index.`);
  const points = new Float64Array(3 * side ** dimension);
  for (let node = 0; node < points.length / 3; node++) {
    for (let i = 0, rest = node; i < dimension; i++, rest = Math.floor(rest / side))
      points[3 * node + i] = (rest % side) / cells;
  }
  const type = dimension === 2 ? "quad" : "hexahedron";
  const offsets = referenceCell(type).nodes.map(([x, y, z = 0]) => x + side * (y + side * z));
  const nodes = new Int32Array(offsets.length * cells ** dimension);
  for (let k = 0, at = 0; k < (dimension === 2 ? 1 : cells); k++) {
    for (let j = 0; j < cells; j++) {
      for (let i = 0; i < cells; i++) for (const offset of offsets) nodes[at++] = i + side * (j + side * k) + offset;
    }
  }
  return { points, blocks: [{ type, nodes }], groups: [] };
}
