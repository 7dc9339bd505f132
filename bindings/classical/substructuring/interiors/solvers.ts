// Symmetric stand-ins for the inverse of a subdomain's interior matrix. Each gets that matrix's lower triangle.
import { checkFinite, describeValue, invalidInput } from "../../../checks.js";
import { SolverError } from "../../../errors.js";
import type { BlockMatrix } from "../../../linear/block-matrix.js";
import { sequence } from "../../../linear/lists.js";
import { SparseMatrix } from "../../../linear/sparse-matrix.js";
import type { Arena } from "../../../wasm/arena.js";
import { BoxSolver } from "../../grids/box.js";
import { sweeps } from "../../../preconditioners/multigrid/sweeps.js";
import type { Lattice } from "../geometry/lattice.js";
import { type InteriorSolver, vCycle } from "./v-cycle.js";

/** The Laplacian of the box, scaled on both sides to the matrix's diagonal. It is exact for a constant coefficient. */
function sine(arena: Arena, lower: BlockMatrix, { shape, positions }: Lattice): InteriorSolver {
  const { kernels } = arena;
  const [box, places, ordered] = [new BoxSolver(arena, shape), arena.ints(positions), arena.doubles(lower.rows)];
  const scales = lower.diagonal(arena);
  kernels.scale(scales.length, 1 / (2 * shape.length), scales, scales);
  kernels.inverseRoots(scales.length, scales, scales);
  return (x) => {
    kernels.multiplyEntries(x.length, scales, x, x);
    kernels.scatter(x.length, places, x, ordered);
    box.solve(ordered);
    kernels.gather(x.length, places, ordered, x);
    kernels.multiplyEntries(x.length, scales, x, x);
  };
}

function incompleteCholesky(arena: Arena, lower: BlockMatrix): InteriorSolver {
  const factor = lower.extract(arena, { rows: sequence(lower.rows) });
  if (arena.kernels.factorIncomplete(factor.record, factor.rows, 0) >= 0)
    throw new SolverError(
      "notPositiveDefinite",
      'An incomplete factorization broke down. Use the subdomain solver "gaussSeidel".',
    );
  return (x) => arena.kernels.solveIncomplete(factor.record, factor.rows, x);
}

const gaussSeidel = (arena: Arena, lower: BlockMatrix): InteriorSolver => sweeps(arena, lower, 1);

const GRID_SOLVERS = { vCycle, sine };
export const INEXACT_SOLVERS = { ...GRID_SOLVERS, incompleteCholesky, gaussSeidel };

type Approximation = (load: Float64Array) => ArrayLike<number>;

/** From a subdomain's interior matrix to a fixed, symmetric, positive definite approximation of its inverse. */
export type SubdomainSolverFactory = (matrix: SparseMatrix) => Approximation | Promise<Approximation>;

/** Holds the caller's function where the copy of a plan for a worker leaves it behind. */
export class CallersSolver {
  readonly #factory: SubdomainSolverFactory;

  constructor(factory: SubdomainSolverFactory) {
    this.#factory = factory;
  }

  async build({ rows, starts, columns, values }: BlockMatrix): Promise<InteriorSolver> {
    const count = starts.view[rows];
    const entries = {
      rowStarts: starts.view,
      columns: columns.view.subarray(0, count),
      values: values.view.subarray(0, count),
    };
    const solve = await this.#factory(SparseMatrix.fromCsr({ size: rows, ...entries, triangle: "lower" }));
    if (typeof solve !== "function")
      throw invalidInput(`subdomainSolver must return a function, but returned ${describeValue(solve)}.`);
    return (x) => void x.set(checkFinite("The result of the subdomain solver", solve(x.copy()), rows));
  }
}

export type SubdomainSolver = "exact" | keyof typeof INEXACT_SOLVERS | CallersSolver;

export function needsGrid(solver: SubdomainSolver): boolean {
  return typeof solver === "string" && solver in GRID_SOLVERS;
}
