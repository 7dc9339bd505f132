// The corners of a subdomain. Le Tallec, Mandel and Vidrascu 1995, Remark 3.5.
import type { Topology } from "../../distributed/layout.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import { displacementsPerNode } from "../../input/bending.js";
import { FIXED } from "../../input/problem.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { listAt, sequence } from "../../linear/lists.js";
import { largestAt } from "../../linear/vectors.js";
import type { Arena } from "../../wasm/arena.js";

/** Corners lie on a line, for our purpose, if some free motion has less than this fraction of its square at them. */
const WEAKLY_HELD = 1e-2;

/** The nodes that three subdomains share, by their place on the interface. In a solid, a line of them is an edge. */
function crossPoints({ sharers, classSizes, block, dimension }: Topology, classes: Int32Array): number[] {
  let end = 0;
  return Array.from(classes).flatMap((c) => {
    const count = classSizes[c] / block;
    end += count;
    const isCorner = listAt(sharers, c).length > 2 && (count === 1 || dimension === 2);
    return isCorner ? Array.from(sequence(count, end - count)) : [];
  });
}

/** For each corner, the places on the interface of its free displacements. Extra corners hold what is left of the kernel. */
export function findCorners(
  scratch: Arena,
  topology: Topology,
  classes: Int32Array,
  { piece, x }: Subdomain,
  kernel: DenseMatrix,
): number[][] {
  const { block } = topology;
  const width = displacementsPerNode(topology);
  const placesOf = (node: number): number[] =>
    Array.from(sequence(width, node * block)).filter((place) => piece.status[x.interior.length + place] !== FIXED);
  const nodes = crossPoints(topology, classes);
  const isDisplacement = scratch.doubles(sequence(kernel.rows).map((place) => Number(place % block < width)));
  const motions = kernel.copy(scratch).scaleRows(isDisplacement).orthonormalBasis(scratch, 1e-6);
  for (let added = 0; added < motions.columns; added++) {
    const atCorners = DenseMatrix.zeros(scratch, motions.columns, motions.columns);
    for (const place of nodes.flatMap(placesOf)) {
      const row = motions.block(place, 0, 1, motions.columns);
      atCorners.addProduct(1, row.transposed, row);
    }
    const { values, vectors } = atCorners.eigen(scratch);
    const weakest = motions.times(scratch, vectors).column(0).copy();
    const place = largestAt(weakest);
    if (values[0] > WEAKLY_HELD * weakest[place] ** 2) break;
    nodes.push(Math.floor(place / block));
  }
  return nodes.map(placesOf).filter((places) => places.length > 0);
}

/** A unit force at each corner, along the direction in which the node is softest: on a shell, the normal. */
export function cornerLoads(scratch: Arena, { x }: Subdomain, matrix: BlockMatrix, corners: number[][]): DenseMatrix {
  const { block } = matrix;
  const loads = DenseMatrix.zeros(scratch, x.boundary.length, corners.length);
  corners.forEach((places, j) => {
    const node = Math.floor((x.interior.length + places[0]) / block);
    const own = DenseMatrix.over(matrix.extract(scratch, { rows: Int32Array.of(node) }).values, block, block);
    const stiffness = DenseMatrix.zeros(scratch, places.length, places.length);
    places.forEach((p, a) => places.forEach((q, b) => stiffness.set(a, b, own.get(p % block, q % block))));
    const { vectors } = stiffness.eigen(scratch);
    places.forEach((place, a) => loads.set(place, j, vectors.get(a, 0)));
  });
  return loads;
}
