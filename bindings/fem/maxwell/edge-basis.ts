// The basis in which H(curl) can be substructured. Toselli, IMA J. Numer. Anal. 26, 2006. Along an edge of the subdomains,
// the unknowns become one circulation and the potentials of the nodes between, whose gradients reach into the faces.
import { joinVectors, listAt } from "../../linear/lists.js";
import type { Interpolation } from "../../preconditioners/subspaces/interpolation.js";
import type { Elements } from "../../input/system.js";
import { type Division, lengthAt } from "../simplices/division.js";
import { buildWeights } from "../simplices/weights.js";

interface Step {
  edge: number;
  from: number;
}

/** Splits edges into paths that end where they branch or meet a `stop`. */
function pathsOf(edges: number[], ends: Int32Array, stop: (node: number) => boolean): Step[][] {
  const edgesAt = new Map<number, number[]>();
  for (const edge of edges)
    for (const node of ends.subarray(2 * edge, 2 * edge + 2)) edgesAt.set(node, [...(edgesAt.get(node) ?? []), edge]);
  const passes = (node: number): boolean => edgesAt.get(node)!.length === 2 && !stop(node);
  const left = new Set(edges);
  const paths: Step[][] = [];
  // Closed loops are what is left after all the open paths.
  for (const start of [...edgesAt.keys()].sort((a, b) => Number(passes(a)) - Number(passes(b)))) {
    for (const first of edgesAt.get(start)!) {
      const path: Step[] = [];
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
export function subdomainEdges({ sharers, pointSharers, fixed }: Division, ends: Int32Array): Step[][][] {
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
export function edgeBasis(paths: Step[][], ends: Int32Array): Interpolation {
  const [shares, potentials] = [new Map<number, [number, number]>(), new Map<number, number>()];
  for (const path of paths) {
    path.forEach(({ edge, from }, k) => {
      shares.set(edge, [path[0].edge, (ends[2 * edge] === from ? 1 : -1) / path.length]);
      if (k > 0) potentials.set(from, edge);
    });
  }
  return buildWeights(ends.length / 2, (edge, add) => {
    add(...(shares.get(edge) ?? [edge, 1]));
    for (const side of [0, 1]) {
      const potential = potentials.get(ends[2 * edge + side]);
      if (potential !== undefined) add(potential, 2 * side - 1);
    }
  });
}

/** TᵀKT for each tetrahedron. Those that T leaves alone keep their matrices. */
export function changeElements(elements: Elements, { starts, columns, values }: Interpolation): Elements {
  const [edges, given] = [elements.unknowns as Int32Array, elements.values as Float64Array];
  const valueStarts = new Float64Array(edges.length / 6).map((_, e) => elements.valueStarts?.[e] ?? 36 * e);
  const [ends, unknowns, matrices]: [number[], number[], Float64Array[]] = [[0], [], [given]];
  const isPlain = (edge: number): boolean =>
    starts[edge + 1] === starts[edge] + 1 && columns[starts[edge]] === edge && values[starts[edge]] === 1;
  for (let e = 0, used = given.length; e < valueStarts.length; ends[++e] = unknowns.length) {
    const own = edges.subarray(6 * e, 6 * e + 6);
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
        if (q <= p) matrix[q * size + p] = matrix[p * size + q] += a * b * given[valueStarts[e] + 6 * i + j];
    }
    matrices.push(matrix);
    valueStarts[e] = used;
    used += matrix.length;
  }
  const changed = { starts: Int32Array.from(ends), unknowns: Int32Array.from(unknowns), values: joinVectors(matrices) };
  return { ...elements, ...changed, valueStarts };
}
