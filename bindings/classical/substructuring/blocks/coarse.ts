// The coarse term, whose unknowns are the values at the vertices.
import { listAt } from "../../../linear/lists.js";
import { Entries } from "../entries.js";
import { chord, type Edge } from "../geometry/skeleton.js";
import type { GlobalInterface, Probe } from "../global-interface.js";
import { coarseTerm, type Interpolation, type Term } from "../terms.js";

export const COARSE_KINDS = ["galerkin", "rediscretized", "laplacian", "crossPoints"] as const;
export type CoarseKind = (typeof COARSE_KINDS)[number];

/** For each node of the interface, the vertices that it follows, with their weights. */
type Stencils = Map<number, [vertex: number, weight: number][]>;

/** Linear in the length along each edge, or trilinear on each box. */
function stencilsOf({ geometry: { skeleton, boxes }, problem }: GlobalInterface): Stencils {
  const stencils: Stencils = new Map();
  for (const { path } of skeleton?.edges ?? []) {
    let length = 0;
    const distances = path.map(
      (node, k) => (length += k && Math.hypot(...chord(problem.coordinates!, path[k - 1], node))),
    );
    path.forEach((node, k) =>
      stencils.set(node, [
        [path[0], 1 - distances[k] / length],
        [path.at(-1)!, distances[k] / length],
      ]),
    );
  }
  for (const { last, corners, surface } of boxes ?? []) {
    for (const { node, indices } of surface) {
      const weight = (bits: number): number =>
        indices.reduce(
          (product, index, axis) => (product * ((bits >> axis) & 1 ? index : last[axis] - index)) / last[axis],
          1,
        );
      stencils.set(
        node,
        corners.map((corner, bits) => [corner, weight(bits)]),
      );
    }
  }
  // Where boxes do not match, a corner of one lies on the side of another.
  for (const corner of boxes?.flatMap(({ corners }) => corners) ?? []) stencils.set(corner, [[corner, 1]]);
  return stencils;
}

/** PᵀSP, from one solve on a subdomain for each of its coarse unknowns. */
async function addGalerkin(gamma: GlobalInterface, interpolation: Interpolation, matrix: Entries): Promise<void> {
  const bases: [number, Probe][][] = [];
  const responses = await gamma.respond((s) => {
    const basis = new Map<number, Probe>();
    for (const place of listAt(gamma.boundaries, s)) {
      for (const [column, weight] of interpolation[place]) {
        if (!basis.has(column)) basis.set(column, []);
        basis.get(column)!.push([place, weight]);
      }
    }
    bases[s] = [...basis];
    return [...basis.values()];
  });
  bases.forEach((basis, s) =>
    basis.forEach(([column], k) => {
      for (const [row, probe] of basis)
        matrix.add(
          row,
          column,
          probe.reduce((sum, [place, weight]) => sum + weight * responses[s][k][gamma.localOf(s, place)!], 0),
        );
    }),
  );
}

/** The five-point link along an edge: the coefficient in its direction at its middle, times the shape of its cells. */
function rediscretizedLink({ coefficients, problem }: GlobalInterface, { path, subdomains }: Edge): number {
  const points = problem.coordinates!;
  const [middle, steps] = [path[path.length >> 1], path.length - 1];
  const [x, y] = chord(points, path[0], path[steps]);
  const along = coefficients.sumRow(middle, (value, neighbour) => {
    const [u, v] = chord(points, middle, neighbour);
    return (-value / 2) * ((steps * (u * x + v * y)) / (x * x + y * y)) ** 2;
  });
  const across = subdomains.reduce((sum, s) => sum + coefficients.volume(s) / steps, 0) / subdomains.length;
  return (along * across) / steps;
}

export async function vertexCoarseTerm(gamma: GlobalInterface, kind: CoarseKind): Promise<Term> {
  const { block } = gamma.problem;
  const stencils = stencilsOf(gamma);
  const columns = new Map<number, number>();
  const columnOf = (unknown: number): number => {
    if (gamma.placeOf(unknown) >= 0 && !columns.has(unknown)) columns.set(unknown, columns.size);
    return columns.get(unknown) ?? -1;
  };
  const interpolation: Interpolation = Array.from(gamma.unknowns, (unknown) => {
    const node = Math.floor(unknown / block);
    return (gamma.placeOf(unknown) < 0 ? [] : (stencils.get(node) ?? []))
      .filter(([vertex, weight]) => weight > 0 && (kind !== "crossPoints" || vertex === node))
      .map(([vertex, weight]): [number, number] => [columnOf(vertex * block + (unknown % block)), weight])
      .filter(([column]) => column >= 0);
  });
  const matrix = new Entries(columns.size);
  if (kind === "galerkin" || kind === "crossPoints") {
    await addGalerkin(gamma, interpolation, matrix);
    if (gamma.floating) matrix.pin();
  } else {
    for (const edge of gamma.geometry.skeleton!.edges) {
      const weight =
        kind === "rediscretized"
          ? rediscretizedLink(gamma, edge)
          : edge.subdomains.reduce((sum, s) => sum + gamma.coefficients.weight(s) / 2, 0);
      matrix.link(columnOf(edge.path[0]), columnOf(edge.path.at(-1)!), weight);
    }
    if (gamma.pureNeumann) matrix.pin();
  }
  return coarseTerm(gamma.arena, interpolation, matrix);
}
