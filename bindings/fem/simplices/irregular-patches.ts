// Coarse vertices and their patches for subdomains of any shape. Hu and Hu, section 3.4.
import { joinLists, lengthAt, listAt, listCount, type Lists, sequence } from "../../linear/lists.js";
import { distance, pointAt } from "../../mesh/points.js";
import type { Interpolation } from "../../preconditioners/subspaces/interpolation.js";
import { delaunayWeights } from "./delaunay.js";
import type { Division, SimplexModel } from "./division.js";

/** The least distance between coarse vertices, against the side of a cube as large as a subdomain. */
const THINNING = 0.7;

/**
 * The points of the interface, held ones first and then those of the most subdomains. A coarse mesh that stops short of
 * the supports has functions that must be cut off there.
 */
function candidatesOf({ edges }: SimplexModel, { fixed, pointSharers }: Division): Int32Array {
  const held = edges ? new Uint8Array(listCount(pointSharers)) : fixed;
  edges?.forEach((point, end) => (held[point] |= fixed[end >> 1]));
  const sharers = (point: number): number => lengthAt(pointSharers, point);
  return sequence(held.length)
    .filter((point) => sharers(point) > 1)
    .sort((a, b) => held[b] - held[a] || sharers(b) - sharers(a) || a - b);
}

/**
 * The points of each patch, and the coarse space on their vertices. A patch reaches halfway to the vertices around its
 * own, and half a cell further. The paper halves their convex hull, which is the same on boxes but leaves gaps elsewhere.
 */
export function irregularPatches(model: SimplexModel, division: Division): { patches: Lists; coarse: Interpolation } {
  const { points } = model.mesh;
  const { count, cells, partPoints, pointSharers } = division;
  const spacing = THINNING * Math.cbrt(model.measure / count);
  const overlap = Math.cbrt((6 * model.measure) / listCount(cells)) / 2;
  /** Only the subdomains of a vertex count, so that no patch jumps a gap in the mesh. */
  const visitAround = (vertex: number, visit: (point: number, away: number) => void): void => {
    const centre = pointAt(points, vertex);
    for (const part of listAt(pointSharers, vertex))
      for (const point of listAt(partPoints, part)) visit(point, distance(centre, pointAt(points, point)));
  };

  const nearest = new Float64Array(points.length / 3).fill(Infinity);
  const vertices: number[] = [];
  for (const candidate of candidatesOf(model, division)) {
    if (nearest[candidate] < spacing) continue;
    vertices.push(candidate);
    visitAround(candidate, (point, away) => (nearest[point] = Math.min(nearest[point], away)));
  }
  const patches = vertices.map((vertex) => {
    const patch = new Set<number>();
    visitAround(vertex, (point, away) => away <= nearest[point] + overlap && patch.add(point));
    return Int32Array.from(patch).sort();
  });
  return { patches: joinLists(patches), coarse: delaunayWeights(points, vertices, spacing) };
}
