// A coarse mesh on scattered vertices, by the algorithm of Bowyer and Watson.
import { noise } from "../../linear/vectors.js";
import { cross, distance, pointAt } from "../../mesh/points.js";
import { buildWeights, type Interpolation } from "../../preconditioners/subspaces/interpolation.js";

type Vector = number[];

interface Tetrahedron {
  corners: number[];
  /** ∇λ of the corners 1 to 3. */
  gradients: Vector[];
  centre: Vector;
  radius: number;
}

/** Vertices move by this fraction of their spacing, so that no five lie on a sphere, as they would on a grid. */
const JITTER = 1e-3;

const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const inner = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function tetrahedronOf(vertices: Vector[], corners: number[]): Tetrahedron {
  const origin = vertices[corners[0]];
  const sides = corners.slice(1).map((corner) => minus(vertices[corner], origin));
  const gradients = sides.map((side, k) => {
    const normal = cross(sides[(k + 1) % 3], sides[(k + 2) % 3]);
    return normal.map((x) => x / inner(side, normal));
  });
  const centre = origin.map((x, i) =>
    sides.reduce((sum, side, k) => sum + (inner(side, side) / 2) * gradients[k][i], x),
  );
  return { corners, gradients, centre, radius: distance(centre, origin) };
}

/** Each face with the tetrahedra that have it. Corners ascend, so a face has one name. */
function facesOf(cells: Tetrahedron[]): Map<string, Tetrahedron[]> {
  const faces = new Map<string, Tetrahedron[]>();
  for (const cell of cells) {
    for (let k = 0; k < 4; k++) {
      const name = cell.corners.toSpliced(k, 1).join();
      faces.set(name, [...(faces.get(name) ?? []), cell]);
    }
  }
  return faces;
}

/** From the linear functions on a mesh of some of the points, about `spacing` apart, to all of them. */
export function delaunayWeights(points: Float64Array, chosen: number[], spacing: number): Interpolation {
  const first = pointAt(points, 0);
  const reach = 20 * points.reduce((most, x, i) => Math.max(most, Math.abs(x - first[i % 3])), 0);
  // Four far vertices enclose everything, and stay in the mesh for the points outside the hull of the others.
  const vertices = [0, 1, 2, 3].map((k) => first.map((x, i) => x + (k === 3 || k === i ? reach : -reach)));
  let cells = [tetrahedronOf(vertices, [0, 1, 2, 3])];
  const shifts = noise(3 * chosen.length);
  chosen.forEach((point, k) => {
    const vertex = pointAt(points, point).map((x, i) => x + JITTER * spacing * shifts[3 * k + i]);
    const index = vertices.push(vertex) - 1;
    const cavity: Tetrahedron[] = [];
    cells = cells.filter((cell) => distance(cell.centre, vertex) >= cell.radius || !cavity.push(cell));
    for (const [name, owners] of facesOf(cavity))
      if (owners.length === 1) cells.push(tetrahedronOf(vertices, [...name.split(",").map(Number), index]));
  });

  const faces = facesOf(cells);
  let cell = cells[0];
  return buildWeights(points.length / 3, (point, add) => {
    // A walk towards the point cannot circle in a Delaunay mesh.
    for (let steps = 0; ; steps++) {
      const offset = minus(pointAt(points, point), vertices[cell.corners[0]]);
      const [a, b, c] = cell.gradients.map((gradient) => inner(gradient, offset));
      const weights = [1 - a - b - c, a, b, c];
      const least = Math.min(...weights);
      const beyond = least < -1e-10 && faces.get(cell.corners.toSpliced(weights.indexOf(least), 1).join());
      const next = beyond && beyond.find((other) => other !== cell);
      if (!next || steps > cells.length) return cell.corners.forEach((corner, k) => add(corner, weights[k]));
      cell = next;
    }
  });
}
