// Which faces and edges of a tree's cells hang, that is, lie within those of a coarser neighbour.
//
// Only where a cell touches its parent's boundary can it hang. Such a face or edge is named by the set of axes, as
// bits, along which it lies outermost. A cell's configuration has the cell's place in its parent in the low three
// bits, and above them one bit for each set that hangs. It is 0 if nothing hangs.
import { besideParent, type TreeMesh } from "./tree.js";

export const CONFIGURATION_BOUND = 8 << 7;

export function hangingConfigurations(mesh: TreeMesh): Uint16Array {
  const { levels, positions, cellCount } = mesh;
  const corner = 2 ** mesh.dimension - 1;
  const configurations = new Uint16Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) {
    const [x, y, z] = [positions[3 * cell], positions[3 * cell + 1], positions[3 * cell + 2]];
    const above = levels[cell] - 1;
    let sets = 0;
    for (let axes = 1; above > 0 && axes < corner; axes++) {
      const withinHangingFace = sets & ((1 << (axes & 1)) | (1 << (axes & 2)) | (1 << (axes & 4)));
      if (
        withinHangingFace ||
        mesh.cellCovering(above, besideParent(x, axes & 1), besideParent(y, axes & 2), besideParent(z, axes & 4)) >= 0
      )
        sets |= 1 << axes;
    }
    if (sets) configurations[cell] = (sets << 3) | (x & 1) | ((y & 1) << 1) | ((z & 1) << 2);
  }
  return configurations;
}

/** Whether a cell's node hangs. Its indices run from 0 to `last`. */
export function hangs(
  configuration: number,
  dimension: number,
  last: number,
  i: number,
  j: number,
  k: number,
): boolean {
  const axes =
    Number(i === (configuration & 1 ? last : 0)) |
    (Number(j === (configuration & 2 ? last : 0)) << 1) |
    (Number(dimension === 3 && k === (configuration & 4 ? last : 0)) << 2);
  return (configuration & (8 << axes)) !== 0;
}
