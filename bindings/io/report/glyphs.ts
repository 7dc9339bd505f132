// Arrows for loads and cones for supports, as small solids that stand on nodes.
import { domainBlocks } from "../../mesh/groups.js";
import { CELL_TYPES, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { between, centreOf, cross, distance, dot3, pointAt } from "../../mesh/points.js";
import { type Colour, HELD, LOADED } from "./colours.js";
import type { Mark, Role } from "./conditions.js";
import { boundsOf } from "./surface.js";

/** The corners of triangles, each as a node and an offset from it. */
export interface Glyphs {
  anchors: number[];
  offsets: number[];
  /** For each triangle. */
  colours: Colour[];
}

export const ROLE_COLOURS: Record<Role, Colour> = { support: HELD, load: LOADED };
/** Radii along the axis, which ends at the tip. Like `SPACING`, they are shares of the model's size. */
const PROFILES = {
  arrow: [
    [-0.1, 0],
    [-0.1, 0.0025],
    [-0.026, 0.0025],
    [-0.026, 0.009],
    [0, 0],
  ],
  cone: [
    [-0.02, 0],
    [-0.02, 0.008],
    [0, 0],
  ],
};
const SPACING = 0.05;
const [MOST_FOR_MARK, MOST_MARKS, SEGMENTS] = [24, 300, 8];

function scaled(vector: number[], length: number): number[] {
  const norm = Math.hypot(...vector) || 1;
  return vector.map((x) => (length * x) / norm);
}

/** Each next node is the farthest from those before it. */
function spreadOver(points: Float64Array, nodes: Int32Array, spacing: number): number[] {
  const gaps = new Float64Array(nodes.length).fill(Infinity);
  const chosen: number[] = [];
  for (let next = 0; gaps[next] > spacing && chosen.length < MOST_FOR_MARK;) {
    const point = pointAt(points, nodes[next]);
    chosen.push(nodes[next]);
    nodes.forEach((node, k) => (gaps[k] = Math.min(gaps[k], distance(point, pointAt(points, node)))));
    next = gaps.reduce((best, gap, k) => (gap > gaps[best] ? k : best), 0);
  }
  return chosen;
}

/** For each of these nodes, a vector that points away from its cells. */
function awayFromCells(mesh: Mesh, wanted: number[]): Map<number, number[]> {
  const away = new Map(wanted.map((node) => [node, [0, 0, 0]]));
  for (const { type, nodes } of domainBlocks(mesh)) {
    const size = CELL_TYPES[type].nodes;
    nodes.forEach((node, k) => {
      const sum = away.get(node);
      if (!sum) return;
      const centre = centreOf(mesh.points, nodes.subarray(k - (k % size), k - (k % size) + size));
      centre.forEach((x, i) => (sum[i] += mesh.points[3 * node + i] - x));
    });
  }
  return away;
}

/** The triangles that have all their nodes among these. */
export function trianglesAt(triangles: Int32Array, nodes: Int32Array): number[] {
  const marked = new Set(nodes);
  const found: number[] = [];
  for (let at = 0; at < triangles.length; at += 3)
    if (marked.has(triangles[at]) && marked.has(triangles[at + 1]) && marked.has(triangles[at + 2])) found.push(at / 3);
  return found;
}

/** Square to the marked face at a node, or else to the marked edge. */
function normalAt(points: Float64Array, node: number, away: number[], { nodes }: Mark, face: Int32Array[]): number[] {
  const triangle = face.find((corners) => corners.includes(node));
  if (triangle) {
    const normal = cross(between(points, triangle[0], triangle[1]), between(points, triangle[0], triangle[2]));
    return scaled(normal, dot3(normal, away) < 0 ? -1 : 1);
  }
  const gap = (other: number): number => (other === node ? Infinity : Math.hypot(...between(points, node, other)));
  const nearest = nodes.reduce((best, other) => (gap(other) < gap(best) ? other : best));
  const tangent = scaled(between(points, node, nearest), 1);
  const square = away.map((x, i) => x - dot3(away, tangent) * tangent[i]);
  return square.some((x) => x !== 0) ? scaled(square, 1) : [0, 0, 1];
}

function addSolid(glyphs: Glyphs, node: number, tip: number[], axis: number[], profile: number[][], role: Role): void {
  const length = Math.hypot(...axis);
  const first = scaled(cross(axis, Math.abs(axis[2]) < 0.9 * length ? [0, 0, 1] : [1, 0, 0]), length);
  const second = scaled(cross(axis, first), length);
  const corner = (ring: number, segment: number): number[] => {
    const [[along, radius], angle] = [profile[ring], (2 * Math.PI * segment) / SEGMENTS];
    return tip.map((x, i) => x + along * axis[i] + radius * (Math.cos(angle) * first[i] + Math.sin(angle) * second[i]));
  };
  for (let ring = 1; ring < profile.length; ring++) {
    for (let k = 0; k < SEGMENTS; k++) {
      const [a, b, c, d] = [corner(ring - 1, k), corner(ring - 1, k + 1), corner(ring, k + 1), corner(ring, k)];
      glyphs.offsets.push(...[a, b, c, a, c, d].flat());
      glyphs.anchors.push(...new Array<number>(6).fill(node));
      glyphs.colours.push(ROLE_COLOURS[role], ROLE_COLOURS[role]);
    }
  }
}

/** `triangles` are those of the mesh's surface. */
export function glyphsOf(mesh: Mesh, triangles: Int32Array, marks: Mark[]): Glyphs {
  const [{ points }, { size }] = [mesh, boundsOf(mesh.points)];
  const shown = marks.slice(0, MOST_MARKS);
  const places = shown.map(({ nodes }) => spreadOver(points, nodes, SPACING * size));
  const away = awayFromCells(mesh, places.flat());
  const glyphs: Glyphs = { anchors: [], offsets: [], colours: [] };
  shown.forEach((mark, m) => {
    const { role, nodes, push } = mark;
    const marked = meshDimension(mesh) === 3 && nodes.length > 2 ? trianglesAt(triangles, nodes) : [];
    const face = marked.map((t) => triangles.subarray(3 * t, 3 * t + 3));
    for (const node of places[m]) {
      const normal = normalAt(points, node, away.get(node)!, mark, face);
      const force = typeof push === "object" ? [0, 1, 2].map((i) => push[i] ?? 0) : scaled(normal, -(push ?? 0));
      const isArrow = force.some((x) => x !== 0);
      const axis = isArrow ? scaled(force, size) : scaled(normal, -size);
      // An arrow that would lie inside the body starts at its node, where the others end.
      const pulls = isArrow && dot3(axis, normal) > 0.1 * size;
      const tip = axis.map((x) => (pulls ? -PROFILES.arrow[0][0] * x : 0));
      addSolid(glyphs, node, tip, axis, isArrow ? PROFILES.arrow : PROFILES.cone, role);
    }
  });
  return glyphs;
}

/** The colour of each triangle that lies in a mark. A support prevails over a load. */
export function markColours(triangles: Int32Array, marks: Mark[]): Map<number, Colour> {
  const colours = new Map<number, Colour>();
  for (const role of ["load", "support"] as const) {
    for (const { nodes } of marks.filter((mark) => mark.role === role && mark.nodes.length > 2))
      for (const triangle of trianglesAt(triangles, nodes)) colours.set(triangle, ROLE_COLOURS[role]);
  }
  return colours;
}
