// The basis in which H(curl) can be substructured. Toselli, IMA J. Numer. Anal. 26, 2006. Along an edge of the subdomains,
// the unknowns become one circulation and the potentials of the nodes between, whose gradients reach into the faces.
import { partitionGraph } from "../../distributed/partition.js";
import { entryOf } from "../../input/elements.js";
import { type ElementSet, fixedNodes, type Problem } from "../../input/problem.js";
import { invertLists, uniteLists } from "../../linear/incidence.js";
import { joinVectors, lengthAt, listAt, listCount, type Lists, sequence } from "../../linear/lists.js";
import { expandStarts } from "../../linear/sparse-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import { buildWeights, type Interpolation } from "../subspaces/interpolation.js";

interface PathEdge {
  edge: number;
  from: number;
}

/** Splits edges into paths that end where they branch or meet a `stop`. */
function pathsOf(edges: number[], ends: Int32Array, stop: (node: number) => boolean): PathEdge[][] {
  const edgesAt = new Map<number, number[]>();
  for (const edge of edges)
    for (const node of ends.subarray(2 * edge, 2 * edge + 2)) edgesAt.set(node, [...(edgesAt.get(node) ?? []), edge]);
  const passes = (node: number): boolean => edgesAt.get(node)!.length === 2 && !stop(node);
  const left = new Set(edges);
  const paths: PathEdge[][] = [];
  // Closed loops are what is left after all the open paths.
  for (const start of [...edgesAt.keys()].sort((a, b) => Number(passes(a)) - Number(passes(b)))) {
    for (const first of edgesAt.get(start)!) {
      const path: PathEdge[] = [];
      for (let node = start, edge: number | undefined = first; edge !== undefined && left.delete(edge);) {
        path.push({ edge, from: node });
        node = ends[2 * edge] + ends[2 * edge + 1] - node;
        edge = passes(node) ? edgesAt.get(node)!.find((other) => left.has(other)) : undefined;
      }
      if (path.length > 0) paths.push(path);
    }
  }
  return paths;
}

/** The edges of the subdomains, for each set of three or more subdomains that share any. */
function subdomainEdges(sharers: Lists, pointSharers: Lists, fixed: Uint8Array, ends: Int32Array): PathEdge[][][] {
  const [classes, held] = [new Map<string, number[]>(), new Set<number>()];
  for (let edge = 0; edge < fixed.length; edge++) {
    if (fixed[edge]) held.add(ends[2 * edge]).add(ends[2 * edge + 1]);
    if (fixed[edge] || lengthAt(sharers, edge) < 3) continue;
    const key = listAt(sharers, edge).join();
    (classes.get(key) ?? classes.set(key, []).get(key)!).push(edge);
  }
  return Array.from(classes.values(), (edges) =>
    pathsOf(edges, ends, (node) => held.has(node) || lengthAt(pointSharers, node) > lengthAt(sharers, edges[0])),
  );
}

/** T, with u = Tũ. A path's first edge holds its circulation, and each other the potential of the node it starts from. */
function basisAlong(paths: PathEdge[][], ends: Int32Array): Interpolation {
  const [circulations, potentials] = [new Map<number, [number, number]>(), new Map<number, number>()];
  for (const path of paths) {
    path.forEach(({ edge, from }, k) => {
      circulations.set(edge, [path[0].edge, (ends[2 * edge] === from ? 1 : -1) / path.length]);
      if (k > 0) potentials.set(from, edge);
    });
  }
  return buildWeights(ends.length / 2, (edge, add) => {
    add(...(circulations.get(edge) ?? [edge, 1]));
    for (const side of [0, 1]) {
      const potential = potentials.get(ends[2 * edge + side]);
      if (potential !== undefined) add(potential, 2 * side - 1);
    }
  });
}

/** TᵀKT for each element. Those that T leaves alone keep their matrices. */
function changeElements(set: ElementSet, { starts, columns, values }: Interpolation): ElementSet {
  const [valueStarts, kronecker] = [set.valueStarts.slice(), set.terms?.slice()];
  const [ends, unknowns, matrices]: [number[], number[], Float64Array[]] = [[0], [], [set.values]];
  const isPlain = (edge: number): boolean =>
    starts[edge + 1] === starts[edge] + 1 && columns[starts[edge]] === edge && values[starts[edge]] === 1;
  for (let e = 0, used = set.values.length; e < valueStarts.length; ends[++e] = unknowns.length) {
    const own = set.nodes.subarray(set.starts[e], set.starts[e + 1]);
    if (own.every(isPlain)) {
      unknowns.push(...own);
      continue;
    }
    const terms: [old: number, changed: number, weight: number][] = [];
    own.forEach((edge, i) => {
      for (let k = starts[edge]; k < starts[edge + 1]; k++) {
        if (!unknowns.includes(columns[k], ends[e])) unknowns.push(columns[k]);
        terms.push([i, unknowns.indexOf(columns[k], ends[e]) - ends[e], values[k]]);
      }
    });
    const size = unknowns.length - ends[e];
    const matrix = new Float64Array(size ** 2);
    for (const [i, p, a] of terms) {
      for (const [j, q, b] of terms)
        if (q <= p) matrix[q * size + p] = matrix[p * size + q] += a * b * entryOf(set, 1, e, i, j);
    }
    matrices.push(matrix);
    valueStarts[e] = used;
    if (kronecker) kronecker[e] = 0;
    used += matrix.length;
  }
  const changed = { starts: Int32Array.from(ends), nodes: Int32Array.from(unknowns), values: joinVectors(matrices) };
  return { ...set, ...changed, valueStarts, terms: kronecker };
}

/** Edges among the same subdomains have constraints of their own up to this many, and common ones beyond. */
const MOST_PATHS = 6;
const UNKNOWNS_PER_SUBDOMAIN = 2000;

/** Cuts cells into parts that hold together by faces, which have at least three `corners`. */
export function partitionCells(
  arena: Arena,
  corners: Lists,
  pointCount: number,
  unknowns: number,
  subdomains = Math.max(2, Math.round(unknowns / UNKNOWNS_PER_SUBDOMAIN)),
): { parts: Int32Array; count: number } {
  return arena.scoped((scratch) => {
    const [starts, items] = [scratch.ints(corners.starts), scratch.ints(corners.items)];
    const graph = scratch.collect((kernels) => kernels.faceGraph(listCount(corners), starts, items, pointCount, 0, 3));
    const { parts, count } = partitionGraph(scratch, graph[0], graph[1], subdomains);
    return { parts: parts.copy(), count };
  });
}

/** The change of basis u = Tũ for one cut of a problem in edge elements. It depends on the pattern alone. */
export class EdgeBasis {
  /** The circulation along each edge of the subdomains and its first moment, in the new basis. */
  readonly modes: Float64Array[];
  private readonly parts: Int32Array;
  private readonly basis: Interpolation;
  private readonly rows: Int32Array;

  /** Unless the elements come in parts, they are cut into so many `subdomains`. */
  constructor(arena: Arena, problem: Problem, subdomains?: number) {
    const { size } = problem;
    const ends = problem.hints!.edges!;
    const { starts, nodes, parts } = (problem.source as { elements: ElementSet }).elements;
    const pointCount = 1 + largest(ends);
    const edges = { starts, items: nodes };
    const corners = uniteLists(arena, edges, { starts: sequence(size + 1, 0, 2), items: ends }, pointCount);
    this.parts = parts?.slice() ?? partitionCells(arena, corners, pointCount, size, subdomains).parts;
    const members = invertLists(arena, { starts: sequence(starts.length), items: this.parts }, 1 + largest(this.parts));
    const sharersOf = (lists: Lists, count: number): Lists =>
      invertLists(arena, uniteLists(arena, members, lists, count), count);
    const classes = subdomainEdges(sharersOf(edges, size), sharersOf(corners, pointCount), fixedNodes(problem), ends);
    const modes = [new Float64Array(size), new Float64Array(size)];
    for (const paths of classes) {
      // By parts, the first moment is the sum of the potentials.
      for (const [p, path] of paths.entries())
        path.forEach(
          ({ edge }, k) => ((modes[2 * (p % MOST_PATHS) + Math.sign(k)] ??= new Float64Array(size))[edge] = 1),
        );
    }
    this.modes = modes.filter(Boolean);
    this.basis = basisAlong(classes.flat(), ends);
    this.rows = expandStarts(this.basis.starts);
  }

  /** The elements of TᵀAT, in their parts. */
  elementsOf({ source }: Problem): ElementSet {
    return { ...changeElements((source as { elements: ElementSet }).elements, this.basis), parts: this.parts };
  }

  /** Tᵀb. */
  load(b: Float64Array): Float64Array {
    return this.product(this.basis.columns, this.rows, b);
  }

  /** Tũ. */
  restore(x: Float64Array): Float64Array {
    return this.product(this.rows, this.basis.columns, x);
  }

  private product(to: Int32Array, from: Int32Array, x: Float64Array): Float64Array {
    const y = new Float64Array(x.length);
    this.basis.values.forEach((value, k) => (y[to[k]] += value * x[from[k]]));
    return y;
  }
}

function largest(list: Int32Array): number {
  return list.reduce((most, item) => Math.max(most, item), 0);
}
