import { type Surface, surfaceOf } from "../bindings/io/report/surface.js";
import type { Mesh } from "../bindings/mesh/mesh.js";
import { between, cross } from "../bindings/mesh/points.js";

/** A surface with the lines that bring out its shape. */
export interface Drawing extends Surface {
  /** Two nodes each. */
  edges: Int32Array;
  edgeParts: Int32Array;
}

/** Faces meet in a crease where the cosine between their normals is below this. */
const CREASE = 0.72;

function normalOf(points: Float64Array, [a, b, c]: Int32Array): number[] {
  const normal = cross(between(points, a, b), between(points, a, c));
  const length = Math.hypot(...normal);
  return normal.map((component) => component / length);
}

/** Adds the creases of the outer surface, and the lines where a subdomain's share of it ends. */
export function withEdges(points: Float64Array, surface: Surface): Drawing {
  const { triangles, parts, outer } = surface;
  const nodeCount = points.length / 3;
  const open = new Map<number, number>();
  const [edges, edgeParts]: number[][] = [[], []];
  const add = (key: number, triangle: number): void => {
    edges.push(key % nodeCount, Math.floor(key / nodeCount));
    edgeParts.push(parts[triangle]);
  };
  const normals: number[][] = [];
  parts.forEach((part, t) => {
    if (!outer[t]) return;
    const corners = triangles.subarray(3 * t, 3 * t + 3);
    const normal = (normals[t] = normalOf(points, corners));
    corners.forEach((a, k) => {
      const b = corners[(k + 1) % 3];
      const key = Math.min(a, b) * nodeCount + Math.max(a, b);
      const other = open.get(key);
      if (other === undefined) return void open.set(key, t);
      open.delete(key);
      const cosine = normal.reduce((sum, n, axis) => sum + n * normals[other][axis], 0);
      if (parts[other] !== part) add(key, other);
      if (parts[other] !== part || Math.abs(cosine) < CREASE) add(key, t);
    });
  });
  open.forEach((triangle, key) => add(key, triangle));
  return { ...surface, edges: Int32Array.from(edges), edgeParts: Int32Array.from(edgeParts) };
}

export function drawnMesh(mesh: Mesh): { mesh: Mesh; surface: Drawing } {
  return { mesh, surface: withEdges(mesh.points, surfaceOf(mesh)) };
}
