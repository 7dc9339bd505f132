import { checkCount, checkLength, invalidInput } from "../checks.js";
import { joinLists } from "../linear/lists.js";
import { checkMesh, domainBlocks } from "./groups.js";
import { CELL_TYPES, cellCount, type Mesh } from "./mesh.js";

/**
 * Cuts the mesh's bounding box into `cuts[0]` equal slices along x, `cuts[1]` along y and `cuts[2]` along z. Returns the
 * box in which each cell of the domain has its centre, for `elements.parts`.
 */
export function sliceCells(mesh: Mesh, cuts: number[]): Int32Array {
  checkMesh(mesh);
  checkLength("cuts", cuts);
  if (cuts.length > 3) throw invalidInput(`cuts has ${cuts.length} entries, but there are only three axes.`);
  const { points } = mesh;
  const blocks = domainBlocks(mesh);
  const parts = blocks.map((block) => new Int32Array(cellCount(block)));
  for (let axis = cuts.length - 1; axis >= 0; axis--) {
    const count = checkCount(`cuts[${axis}]`, cuts[axis], 1);
    let [low, high] = [Infinity, -Infinity];
    for (const { nodes } of blocks)
      for (const node of nodes)
        [low, high] = [Math.min(low, points[3 * node + axis]), Math.max(high, points[3 * node + axis])];
    blocks.forEach(({ type, nodes }, b) => {
      const size = CELL_TYPES[type].nodes;
      for (let cell = 0; cell < parts[b].length; cell++) {
        let centre = 0;
        for (let a = 0; a < size; a++) centre += points[3 * nodes[cell * size + a] + axis] / size;
        const slice = Math.floor((count * (centre - low)) / (high - low || Infinity));
        parts[b][cell] = parts[b][cell] * count + Math.max(0, Math.min(count - 1, slice));
      }
    });
  }
  return joinLists(parts).items;
}
