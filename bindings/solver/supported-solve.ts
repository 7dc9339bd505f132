import type { SolveResult } from "../errors.js";
import type { Supports } from "../input/supports.js";
import { norm } from "../linear/vectors.js";

/** The border's loads are solved for this much more closely, since their errors add up in every solution. */
const BORDER_TOLERANCE = 1e-3;

/** Solves the inner problem, to the solver's tolerance times a factor. */
type InnerSolve = (loads: Float64Array[], toleranceFactor: number) => Promise<SolveResult[]>;

/** Solves for the border's loads, once for each set-up. */
export async function prepareBorder(supports: Supports | undefined, solve: InnerSolve): Promise<void> {
  const border = supports?.elimination?.border;
  if (!border || border.isReady) return;
  const results = await solve(border.loads, BORDER_TOLERANCE);
  border.prepare(results.map(({ x }) => x));
  border.residuals = results.map(({ residual }, j) => residual * norm(border.loads[j]));
}

/** The caller's result from that of the inner problem, whose x it takes over. With a border, `residual` is a bound. */
export function restoreResult(supports: Supports | undefined, inner: SolveResult, rhs: Float64Array): SolveResult {
  if (!supports) return inner;
  const { amounts, supported } = supports.restore(inner.x, rhs);
  const { residuals = [] } = supports.elimination?.border ?? {};
  const added = amounts?.reduce((sum, amount, j) => sum + Math.abs(amount) * residuals[j], 0);
  const load = added ? norm(supports.innerLoad(rhs)) : 0;
  return { ...inner, ...supported, residual: inner.residual + (load > 0 ? added! / load : 0) };
}
