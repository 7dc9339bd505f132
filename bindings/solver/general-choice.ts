// What `auto` tries on an assembled matrix that is not symmetric, or that is a saddle point.
import { areTies, isTriangular, rowMeans, saddleFields } from "../input/general-structure.js";
import { isNearlySymmetric, type Prepared } from "../input/prepare.js";
import { summedMatrix } from "../input/problem.js";
import { largeShardCount } from "../preconditioners/incomplete/incomplete-lu.js";
import type { MethodOptions } from "./catalogue/index.js";
import { type Budget, budgetOf, predictCosts } from "./cost.js";

export interface Proposal extends Partial<Budget> {
  method: MethodOptions;
  reason?: string;
  /** More threads would find nothing to do. */
  mostThreads?: number;
}

/** Where the entries off the diagonal sum to less than this fraction of it, errors die out within a few couplings. */
const DOMINANT = 0.95;
/** Entries with the diagonal's sign that sum to more than this fraction of it leave coarse levels little to gain. */
const MOST_POSITIVE = 0.25;
/** An iteration of BiCGStab or of a block preconditioner costs about so many of multigrid on a symmetric matrix. */
const ITERATION_COST = 2;
const [LEAST_BUDGET, MOST_BUDGET] = [200, 900];

/** Nothing for a matrix that may be positive definite. A factorization comes last. */
export async function proposeForGeneral(prepared: Prepared): Promise<Proposal[] | undefined> {
  const { problem, conditions } = prepared;
  const { symmetric, status, size } = problem;
  const matrix = summedMatrix(problem);
  const direct: Proposal = { method: { name: "direct" } };
  if (!symmetric && isTriangular(matrix))
    return [{ ...direct, reason: "the matrix is triangular in some order, so substitution solves it", mostThreads: 1 }];
  const fields = saddleFields(matrix, status);
  // Without symmetry, a diagonal entry of the other sign may be no more than an equation that was negated.
  const isSaddle = symmetric ? fields.dual.length > 0 : fields.zeros > 0;
  if (!isSaddle && (symmetric || isNearlySymmetric(prepared))) return undefined;
  if (isSaddle && fields.dual.length > fields.primal.length)
    return [{ ...direct, reason: "most of the diagonal is zero" }];

  const costs = await predictCosts({ ...problem, symmetric: true });
  const budgetAt = (cost: number): Budget =>
    budgetOf(problem, costs, (seconds) =>
      Math.min(
        MOST_BUDGET,
        (Math.max(LEAST_BUDGET, ((symmetric ? 1 : 2) * seconds) / (ITERATION_COST * costs.step)) * ITERATION_COST) /
          cost,
      ),
    );
  const budget = budgetAt(ITERATION_COST);
  if (costs.prefersDirect) return [{ ...direct, reason: "a factorization is predicted to be cheap" }];
  if (isSaddle) {
    const { length } = fields.dual;
    if (symmetric && conditions.kernel.dimension === 0 && areTies(matrix, fields)) {
      const reason = `${length} unknowns with a zero diagonal are multipliers that tie others`;
      return [{ method: { name: "elimination" }, reason, ...budgetAt(1) }, direct];
    }
    const reason = `the matrix is a saddle point: ${length} diagonal entries are zero or have the other sign`;
    return [{ method: { name: "saddlePoint" }, reason, ...budget }, direct];
  }

  const { coupling, positive } = rowMeans(matrix);
  const [ilu, multigrid] = (["ilu", "multigrid"] as const).map((name): Proposal => ({
    method: { name },
    ...budget,
    mostThreads: largeShardCount(size),
  }));
  const seen = (what: string): string => `the matrix is not symmetric, and ${what}`;
  if (coupling < DOMINANT) return [{ ...ilu, reason: seen("its diagonal dominates") }, multigrid, direct];
  if (positive > MOST_POSITIVE)
    return [{ ...ilu, reason: seen("many of its couplings have the sign of the diagonal") }, multigrid, direct];
  return [{ ...multigrid, reason: seen("its couplings are those of diffusion or upwinding") }, ilu, direct];
}
