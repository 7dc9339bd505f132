// Coarse vertices and their patches for subdomains of any shape. Hu and Hu, section 3.4.
import { joinLists, listAt, type Lists, sequence } from "../../linear/lists.js";
import { uniteLists } from "../../methods/subspaces/incidence.js";
import type { Interpolation } from "../../methods/subspaces/interpolation.js";
import type { Arena } from "../../wasm/arena.js";
import { pointAt } from "../vectors.js";
import { delaunayWeights, distance } from "./delaunay.js";
import { type Division, lengthAt, type SimplexModel, splitLists } from "./division.js";

/** The least distance between coarse vertices, against the side of a cube as large as a subdomain. */
const THINNING = 0.7;

/** A convex hull is taken as the polyhedron whose 26 faces have these normals. */
const NORMALS = Array.from({ length: 27 }, (_, k) => [1, 3, 9].map((digit) => (Math.floor(k / digit) % 3) - 1)).filter(
  (normal) => normal.some(Boolean),
);

/** Points of the interface no nearer to each other than `spacing`, those of the most subdomains first. */
function thinVertices(points: Float64Array, onInterface: Int32Array, sharers: Lists, spacing: number): number[] {
  const cubes = new Map<string, number[][]>();
  const ranked = onInterface.toSorted((a, b) => lengthAt(sharers, b) - lengthAt(sharers, a) || a - b);
  return Array.from(ranked).filter((point) => {
    const here = pointAt(points, point);
    const cube = here.map((x) => Math.floor(x / spacing));
    if (cubes.get(cube.join())?.some((other) => distance(here, other) < spacing)) return false;
    for (const shift of [[0, 0, 0], ...NORMALS]) {
      const name = cube.map((layer, i) => layer + shift[i]).join();
      cubes.set(name, [...(cubes.get(name) ?? []), here]);
    }
    return true;
  });
}

/** The points of each patch, and the coarse space on their vertices. */
export function irregularPatches(
  arena: Arena,
  { mesh: { points }, measure }: SimplexModel,
  { count, partPoints, pointSharers }: Division,
): { patches: Lists; coarse: Interpolation } {
  const pointCount = points.length / 3;
  const spacing = THINNING * Math.cbrt(measure / count);
  const onInterface = sequence(pointCount).filter((point) => lengthAt(pointSharers, point) > 1);
  const vertices = thinVertices(points, onInterface, pointSharers, spacing);
  const isVertex = new Set(vertices);
  const touching = joinLists(vertices.map((vertex) => listAt(pointSharers, vertex)));
  const height = ([x, y, z]: number[], point: number): number =>
    x * points[3 * point] + y * points[3 * point + 1] + z * points[3 * point + 2];

  // Each patch starts as the hull of the vertices of the subdomains around its own, halved about that one.
  const cores = splitLists(uniteLists(arena, touching, partPoints, pointCount)).map((near, v) => {
    const others = near.filter((point) => isVertex.has(point));
    const limits = NORMALS.map(
      (normal) => (height(normal, vertices[v]) + Math.max(...Array.from(others, (other) => height(normal, other)))) / 2,
    );
    return Array.from(near.filter((point) => NORMALS.every((normal, k) => height(normal, point) <= limits[k])));
  });
  const covered = new Set(cores.flat());
  const places = vertices.map((vertex) => pointAt(points, vertex));
  for (const point of onInterface.filter((point) => !covered.has(point))) {
    const here = pointAt(points, point);
    const nearest = places.reduce(
      (best, place, v) => (distance(here, place) < distance(here, places[best]) ? v : best),
      0,
    );
    cores[nearest].push(point);
  }
  return { patches: joinLists(cores), coarse: delaunayWeights(points, vertices, spacing) };
}
