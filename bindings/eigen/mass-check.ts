import { SolverError } from "../errors.js";
import type { Operator } from "../krylov/contract.js";
import { iterate } from "../krylov/iterate.js";
import type { VectorSpace } from "../krylov/space.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import type { Doubles, Ints } from "../wasm/block.js";

/** Rounded entries may leave a semidefinite matrix with eigenvalues this far below zero, against its diagonal. */
const SLACK = 1e-6;
/** Noise has about 1/√n of each eigenvector, so a residual far below that has met them all. */
const REDUCTION = 0.03;
const MOST_ITERATIONS = 100;
const NEARLY_SINGULAR = 1e-4;

export function indefiniteMassError(unknown?: number): SolverError {
  const where = unknown === undefined ? "some motions have a negative mass" : `see its row ${unknown}`;
  return new SolverError("notPositiveDefinite", `The mass matrix is not positive semidefinite: ${where}.`, { unknown });
}

/** The first row whose diagonal is negative, or zero beside other entries; or −1. */
export function findBadMass(diagonal: Float64Array, { starts, values }: BlockMatrix): number {
  const hasEntries = (i: number): boolean => values.view.subarray(starts.view[i], starts.view[i + 1]).some(Boolean);
  return diagonal.findIndex((entry, i) => entry < 0 || (entry === 0 && hasEntries(i)));
}

/**
 * Runs conjugate gradients on noise, which meets a direction of negative mass if there is a marked one, and then throws.
 * Returns whether the matrix may be singular beyond its empty rows.
 */
export async function probeMass(space: VectorSpace, mass: Operator, diagonal: Doubles, labels: Ints): Promise<boolean> {
  const arena = space.arena.child();
  try {
    const { size } = space;
    const { kernels } = arena;
    const [roots, r, x, scaled] = [0, 1, 2, 3].map(() => arena.doubles(size));
    kernels.inverseRoots(size, diagonal, roots);
    kernels.labelledNoise(size, labels, x.set(roots.view.map(Math.sign)), 1, 0, r);
    const operator: Operator = async (v, y) => {
      kernels.multiplyEntries(size, roots, v, scaled);
      await mass(scaled, y);
      kernels.multiplyEntries(size, roots, y, y);
      space.add(SLACK, v, y);
    };
    const system = { space, operator, preconditioner: async (v: Doubles, y: Doubles) => void y.set(v) };
    const goal = { target: REDUCTION, maxIterations: MOST_ITERATIONS };
    const { stop, eigenvalues } = await iterate({ name: "cg" }, system, r, x, goal);
    if (stop === "indefinite") throw indefiniteMassError();
    return stop !== "converged" || (eigenvalues?.smallest ?? 1) < NEARLY_SINGULAR;
  } finally {
    arena.dispose();
  }
}
