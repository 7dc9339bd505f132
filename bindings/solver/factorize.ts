import { checkFinite, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";
import { Factored } from "../methods/direct.js";
import { PhaseClock } from "../phase-clock.js";
import { Workspace } from "../wasm/workspace.js";
import { checkSystem, type Conditions, patternOf, type Prepared } from "./prepare.js";
import { Refinement } from "./refinement.js";
import { DISPOSE, disposedError } from "./solver.js";

/** A factored symmetric matrix. Its calls are synchronous. */
export interface Factorization extends Disposable {
  /** x with Ax = rhs, refined until its residual is at the level of rounding. */
  solve(rhs: ArrayLike<number>): Float64Array;
  /** Takes new values on the same pattern, and keeps the ordering and the symbolic work. */
  refactorize(matrix: SparseMatrix): void;
  dispose(): void;
}

const TOLERANCE = 1e-11;

export async function factorize(matrix: SparseMatrix): Promise<Factorization> {
  const first = checkSystem({ matrix });
  const pattern = patternOf(first);
  let workspace: Workspace | undefined = await Workspace.open();
  let factored: Factored | undefined = new Factored(workspace.home, new PhaseClock());
  let state: { conditions: Conditions; diagonal: Float64Array } | undefined;

  const live = (): Factored => {
    if (!factored) throw disposedError("factorization");
    return factored;
  };
  const take = ({ problem, conditions }: Prepared): void => {
    state = undefined;
    live().factorize(problem);
    state = { conditions, diagonal: live().diagonal() };
  };
  const dispose = (): void => {
    factored?.dispose();
    workspace?.dispose();
    factored = workspace = state = undefined;
  };
  try {
    take(first);
  } catch (error) {
    dispose();
    throw error;
  }
  return {
    solve(rhs) {
      const factor = live();
      if (!state) throw invalidInput("The last refactorization failed, so there is no factor. Refactorize again.");
      const load = checkFinite("rhs", rhs, state.diagonal.length, "one for each row");
      const refinement = new Refinement(state.conditions, state.diagonal, TOLERANCE, load);
      while (!refinement.stop) {
        refinement.correct(factor.solve(refinement.residual));
        refinement.measure(factor.multiply(refinement.x));
      }
      if (refinement.stop !== "stagnated") return refinement.solution();
      const residual = refinement.relativeResidual.toPrecision(2);
      throw new SolverError(
        "notConverged",
        `The factor leaves a residual of ${residual}: the matrix is nearly singular, or needs row interchanges.`,
      );
    },
    refactorize(next) {
      const prepared = checkSystem({ matrix: next });
      if (patternOf(prepared) !== pattern)
        throw invalidInput("refactorize needs the same pattern as before. Factorize anew instead.");
      take(prepared);
    },
    dispose,
    [DISPOSE]: dispose,
  };
}
