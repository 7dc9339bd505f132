// The sides of the unit square or cube, and the faces between the cells of a tree.
import { checkChoice } from "../checks.js";
import { sequence } from "../linear/lists.js";
import type { GroupName } from "./groups.js";
import type { TreeMesh } from "./tree.js";

/** Side 2·axis of a cell or of the domain is the low one along that axis, and the next is the high one. */
const SIDE_NAMES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/** Faces that lie alike in their cells, and alike in the neighbours beyond them. */
export interface FaceSet {
  cells: Int32Array;
  neighbours: Int32Array;
  /** If the neighbours are coarser, the bits of the axes along which the faces cover the upper half of theirs. */
  halves: number | undefined;
}

export function sidesOf(given: GroupName, dimension: number): number[] {
  const group = typeof given === "string" ? given.replace(/^([xyz]):(?=min|max)/, "$1") : given;
  const names = SIDE_NAMES.slice(0, 2 * dimension);
  checkChoice("A tree mesh's group", group, [...names, "boundary"], "invalidInput");
  return [...names.keys()].filter((side) => group === "boundary" || group === names[side]);
}

export function cellsOnSide({ cellCount, levels, positions }: TreeMesh, side: number): Int32Array {
  return sequence(cellCount).filter(
    (cell) => positions[3 * cell + (side >> 1)] === (side & 1) * ((1 << levels[cell]) - 1),
  );
}

/** The inner faces on one side of their cells. Over all sides each comes once: from its finer cell, or its lower one. */
export function innerFaces(mesh: TreeMesh, side: number): FaceSet[] {
  const { cellCount, levels, positions } = mesh;
  const [dx, dy, dz] = [0, 1, 2].map((axis) => (axis === side >> 1 ? 2 * (side & 1) - 1 : 0));
  const EQUAL = 8;
  const members: number[][] = Array.from({ length: EQUAL + 1 }, () => []);
  const beyond = new Int32Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) {
    const [x, y, z] = [positions[3 * cell], positions[3 * cell + 1], positions[3 * cell + 2]];
    const other = (beyond[cell] = mesh.cellCovering(levels[cell], x + dx, y + dy, z + dz));
    if (other < 0) continue;
    if (levels[other] < levels[cell]) members[(x & 1) | ((y & 1) << 1) | ((z & 1) << 2)].push(cell);
    else if (side & 1) members[EQUAL].push(cell);
  }
  return members.flatMap((list, kind) => {
    if (list.length === 0) return [];
    const cells = new Int32Array(list);
    return { cells, neighbours: cells.map((cell) => beyond[cell]), halves: kind === EQUAL ? undefined : kind };
  });
}
