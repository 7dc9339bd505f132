// The boundaries of the subdomains of a plane mesh, as edges between vertices. The outer boundary is part of it, so
// every edge has two ends and every subdomain a closed loop.
import type { Problem } from "../../../input/problem.js";
import { SolverError } from "../../../errors.js";
import { listAt, type Lists } from "../../../linear/lists.js";
import type { Arena } from "../../../wasm/arena.js";
import { invertLists } from "../../../linear/incidence.js";
import { type Cells, elementsOf } from "./cells.js";

export interface Edge {
  /** From one vertex to the other, left to right or bottom to top. The nodes between them are all fixed or all free. */
  path: number[];
  /** One on the outer boundary, else two. */
  subdomains: number[];
}

/** An edge as seen from one of its ends. */
export interface Arm {
  edge: Edge;
  /** The edge's path, starting at that end. */
  outward: number[];
}

export interface Vertex {
  node: number;
  arms: Arm[];
  /** Each subdomain lies between two of the arms. */
  corners: { subdomain: number; between: [number, number] }[];
}

export interface Loop {
  subdomain: number;
  nodes: number[];
  edges: Edge[];
}

export interface Skeleton {
  edges: Edge[];
  vertices: Vertex[];
  loops: Loop[];
}

/** The outer boundary has a vertex where it turns by more than this. */
const SHARP_TURN = Math.PI / 4.5;

export function chord(points: Float64Array, from: number, to: number): [number, number] {
  return [points[2 * to] - points[2 * from], points[2 * to + 1] - points[2 * from + 1]];
}

/** The angle, to the left, between the directions a → b and b → c. */
export function turn(points: Float64Array, a: number, b: number, c: number): number {
  const [[x, y], [u, v]] = [chord(points, a, b), chord(points, b, c)];
  return Math.atan2(x * v - y * u, x * u + y * v);
}

/** The corners of a convex cell, anticlockwise. Seen from the first, the others lie within half a turn. */
function polygon(points: Float64Array, corners: Int32Array, e: number): number[] {
  if (corners.length !== 3 && corners.length !== 4) {
    throw new SolverError(
      "unsupported",
      `Edges and vertices need triangles or quadrilaterals of the first order, but element ${e} has ` +
        `${corners.length} nodes. The method "bddc" takes any elements.`,
    );
  }
  const [x, y] = [points[2 * corners[0]], points[2 * corners[0] + 1]];
  const sorted = [corners[0]];
  for (let k = 1; k < corners.length; k++) {
    const [u, v] = [points[2 * corners[k]] - x, points[2 * corners[k] + 1] - y];
    let at = k;
    for (; at > 1 && u * (points[2 * sorted[at - 1] + 1] - y) > v * (points[2 * sorted[at - 1]] - x); at--)
      sorted[at] = sorted[at - 1];
    sorted[at] = corners[k];
  }
  return sorted;
}

/** The part of the other element that has both nodes, or −1. */
function partAcross({ starts, items }: Lists, parts: Int32Array, e: number, a: number, b: number): number {
  for (let i = starts[a]; i < starts[a + 1]; i++) {
    for (let j = starts[b]; j < starts[b + 1]; j++) if (items[i] === items[j] && items[i] !== e) return parts[items[i]];
  }
  return -1;
}

function traceLoops(arena: Arena, problem: Problem, cells: Cells): Loop[] {
  const { starts, nodes } = elementsOf(problem);
  const elements = { starts, items: nodes };
  const owners = invertLists(arena, elements, cells.fixed.length);
  const loops: Loop[] = [];
  for (let subdomain = 0; subdomain < cells.count; subdomain++) {
    const onward = new Map<number, number[]>();
    for (const e of listAt(cells.members, subdomain)) {
      const corners = polygon(problem.coordinates!, listAt(elements, e), e);
      for (let k = 0; k < corners.length; k++) {
        const [from, to] = [corners[k], corners[(k + 1) % corners.length]];
        if (partAcross(owners, cells.parts, e, from, to) !== subdomain)
          onward.set(from, [...(onward.get(from) ?? []), to]);
      }
    }
    for (const first of onward.keys()) {
      const loop: number[] = [];
      for (let node = first; onward.get(node)?.length; node = onward.get(node)!.pop()!) loop.push(node);
      if (loop.length > 0) loops.push({ subdomain, nodes: loop, edges: [] });
    }
  }
  return loops;
}

/** The paths between the vertices of a loop, each with both its ends. */
function cut(loop: number[], isVertex: Set<number>): number[][] {
  const twice = [...loop, ...loop];
  const stops = [...loop.keys()].filter((k) => isVertex.has(loop[k]));
  return stops.map((from, i) => twice.slice(from, 1 + (stops[i + 1] ?? stops[0] + loop.length)));
}

function findVertices(loops: Loop[], points: Float64Array, { fixed, sharers }: Cells): Set<number> {
  const isVertex = new Set<number>();
  const neighbours = new Map<number, Set<number>>();
  for (const { nodes } of loops) {
    nodes.forEach((node, k) => {
      const [before, after] = [nodes.at(k - 1)!, nodes[(k + 1) % nodes.length]];
      const around = (neighbours.get(node) ?? new Set()).add(before).add(after);
      neighbours.set(node, around);
      const sharp = listAt(sharers, node).length === 1 && Math.abs(turn(points, before, node, after)) > SHARP_TURN;
      if (around.size > 2 || sharp || (fixed[node] && !(fixed[before] && fixed[after]))) isVertex.add(node);
    });
  }
  // Around an island, an edge would have no ends, or the same one twice.
  for (const { nodes } of loops) {
    if (!nodes.some((node) => isVertex.has(node))) isVertex.add(nodes[0]);
    for (const path of cut(nodes, isVertex)) if (path[0] === path.at(-1)) isVertex.add(path[path.length >> 1]);
  }
  return isVertex;
}

export function findSkeleton(arena: Arena, problem: Problem, cells: Cells): Skeleton {
  const points = problem.coordinates!;
  const loops = traceLoops(arena, problem, cells);
  const isVertex = findVertices(loops, points, cells);
  const vertices = new Map([...isVertex].map((node): [number, Vertex] => [node, { node, arms: [], corners: [] }]));
  const armOf = (node: number, next: number): number =>
    vertices.get(node)!.arms.findIndex(({ outward }) => outward[1] === next);
  const edges: Edge[] = [];
  for (const loop of loops) {
    const { subdomain } = loop;
    const paths = cut(loop.nodes, isVertex);
    for (const path of paths) {
      if (armOf(path[0], path[1]) < 0) {
        const [x, y] = chord(points, path[0], path.at(-1)!);
        const reversed = [...path].reverse();
        const edge = { path: (Math.abs(x) >= Math.abs(y) ? x : y) > 0 ? path : reversed, subdomains: [] };
        edges.push(edge);
        for (const outward of [path, reversed]) vertices.get(outward[0])!.arms.push({ edge, outward });
      }
      const { edge } = vertices.get(path[0])!.arms[armOf(path[0], path[1])];
      edge.subdomains.push(subdomain);
      loop.edges.push(edge);
    }
    paths.forEach(([node, next], k) => {
      const between: [number, number] = [armOf(node, paths.at(k - 1)!.at(-2)!), armOf(node, next)];
      vertices.get(node)!.corners.push({ subdomain, between });
    });
  }
  return { edges, vertices: [...vertices.values()], loops };
}

/** An edge's nodes without its ends. */
export function innerNodes({ path }: Edge): number[] {
  return path.slice(1, -1);
}
