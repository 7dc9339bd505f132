// The facets of a surface or of a curve, and the smooth stretches that they form between feature edges.
import { CornerTable } from "./corner-table.js";
import { CELL_TYPES, type CellBlock, cellCount } from "./mesh.js";
import { between, centreOf, cross, distance, dot3, type Point, pointAt } from "./points.js";
import { cornerCount } from "./reference-cells.js";

/** The corners of each triangle, quadrilateral or line, through all blocks. */
export function facetsOf(blocks: CellBlock[]): Int32Array[] {
  return blocks.flatMap((block) => {
    const [size, corners] = [CELL_TYPES[block.type].nodes, cornerCount(block.type)];
    return Array.from({ length: cellCount(block) }, (_, k) => block.nodes.subarray(k * size, k * size + corners));
  });
}

/** From a node to a point. */
function towards(points: Float64Array, node: number, point: Point): number[] {
  return point.map((x, i) => x - points[3 * node + i]);
}

/** What is left of `vector` after taking away its part along `side`, but no less than `least` or more than `most` sides. */
function remainder(vector: number[], side: number[], least = -Infinity, most = Infinity): number[] {
  const share = Math.min(most, Math.max(least, dot3(vector, side) / dot3(side, side) || 0));
  return vector.map((x, i) => x - share * side[i]);
}

function distanceToFacet(points: Float64Array, corners: Int32Array, point: Point): number {
  const sides = Array.from(corners, (node, k) => between(points, node, corners[(k + 1) % corners.length]));
  const offsets = Array.from(corners, (node) => towards(points, node, point));
  const normal = cross(sides[0], sides[1]);
  if (sides.every((side, k) => dot3(cross(side, offsets[k]), normal) > 0))
    return Math.abs(dot3(offsets[0], normal)) / Math.hypot(...normal);
  return Math.min(...sides.map((side, k) => Math.hypot(...remainder(offsets[k], side, 0, 1))));
}

/** The facet nearest to a point, how far away it is, and its size. */
export function nearestFacet(
  points: Float64Array,
  facets: Int32Array[],
  point: Point,
): { facet: number; gap: number; size: number } {
  let nearest = { facet: -1, gap: Infinity, size: 0 };
  facets.forEach((corners, facet) => {
    const first = pointAt(points, corners[0]);
    const size = corners.reduce((most, node) => Math.max(most, distance(first, pointAt(points, node))), 0);
    if (distance(first, point) - size > nearest.gap) return;
    const gap = distanceToFacet(points, corners, point);
    if (gap < nearest.gap) nearest = { facet, gap, size };
  });
  return nearest;
}

/** 1 for each facet that is reached from `seed` without a bend of more than `degrees`, or a place where three meet. */
export function smoothStretch(points: Float64Array, facets: Int32Array[], seed: number, degrees: number): Uint8Array {
  // Lines are hinged at their ends, and polygons at their sides.
  const hingeAt = (corners: Int32Array, k: number): number[] =>
    corners.length === 2 ? [k] : [k, (k + 1) % corners.length];
  const table = new CornerTable(points.length / 3);
  const meeting: number[][] = [];
  facets.forEach((corners, facet) =>
    corners.forEach((_, k) => (meeting[table.find(corners, 0, hingeAt(corners, k))] ??= []).push(facet)),
  );
  const reached = new Uint8Array(facets.length);
  const waiting = [seed];
  reached[seed] = 1;
  for (const facet of waiting) {
    const corners = facets[facet];
    corners.forEach((from, k) => {
      const hinge = hingeAt(corners, k);
      const pair = meeting[table.find(corners, 0, hinge)];
      const next = pair[Number(pair[0] === facet)];
      if (pair.length !== 2 || reached[next]) return;
      // The two ways from the hinge into the facets need no orientation, unlike normals.
      const axis = between(points, from, corners[hinge.at(-1)!]);
      const [a, b] = pair.map((own) => remainder(towards(points, from, centreOf(points, facets[own])), axis));
      if (-dot3(a, b) < Math.cos((degrees * Math.PI) / 180) * Math.hypot(...a) * Math.hypot(...b)) return;
      reached[next] = 1;
      waiting.push(next);
    });
  }
  return reached;
}
