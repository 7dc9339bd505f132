// Schwarz on the caller's own subspaces. Shao, Domain Decomposition Algorithms, 1993, chapters 1 and 4.
import { SolverError } from "../../errors.js";
import { fixedNodes, type Problem } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import type { RowContext } from "../on-rows.js";
import type { Interpolation } from "../subspaces/interpolation.js";
import { LocalSolvers, type Subspace } from "../subspaces/local-solvers.js";

export interface GivenSpaces {
  /** The nodes of each subdomain, overlap included, in place of our partition. */
  subspaces?: Int32Array[];
  /** A multiplicative sweep solves on the subspaces of one colour at once. By default each has its own. */
  colours?: number[];
  /** A symmetric matrix whose blocks on the subspaces serve in place of the system's. */
  localMatrix?: SparseMatrix;
  /** The coarse space, in place of ours. Given subspaces have none without it. */
  prolongation?: Interpolation;
}

/** Each adds Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ r to z: over all subdomains, or over those of one colour. */
export interface LocalCorrections {
  all: Operator;
  /** Each subdomain keeps only the values at the nodes that it owns. */
  restricted?: Operator;
  sweep(): Promise<Operator[]>;
}

function freeParts(problem: Problem, subspaces: Int32Array[]): Subspace[] {
  const fixed = fixedNodes(problem);
  const covered = fixed.slice();
  for (const nodes of subspaces) for (const node of nodes) covered[node] = 1;
  const bare = covered.indexOf(0);
  if (bare >= 0)
    throw new SolverError("invalidOption", `Node ${bare} is in no subspace.`, { unknown: bare * problem.block });
  return subspaces.map((nodes) => ({ nodes: nodes.filter((node) => !fixed[node]) }));
}

export async function givenCorrections(
  context: RowContext,
  { subspaces = [], colours = [...subspaces.keys()], localMatrix }: GivenSpaces,
  definite: boolean,
): Promise<LocalCorrections> {
  const { problem, ranks } = context;
  const parts = problem && freeParts(problem, subspaces);
  const kept = await ranks.scatter(() => colours.filter((_, s) => parts![s].nodes.length > 0));
  const filled = parts?.filter(({ nodes }) => nodes.length > 0);
  const solvers = await LocalSolvers.build(context, filled, definite, localMatrix);
  return {
    all: (r, z) => solvers.add(r, z),
    sweep: async () =>
      [...new Set(kept)].sort((a, b) => a - b).map((colour) => (r, z) => solvers.add(r, z, (s) => kept[s] === colour)),
  };
}
