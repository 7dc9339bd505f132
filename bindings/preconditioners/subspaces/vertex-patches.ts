// Substructuring with vertex patches. Hu and Hu, A substructuring preconditioner with vertex-related interface solvers
// for elliptic-type equations in three dimensions, Algorithm 3.1.
import { SolverError } from "../../errors.js";
import { fixedNodes, type Problem } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import { joinLists, sequence } from "../../linear/lists.js";
import type { RowContext, RowMethod, RowOperator } from "../on-rows.js";
import { coarseCorrection } from "./corrections.js";
import { interpolatedLevel, type Interpolation, selectWeights } from "./interpolation.js";
import { LocalSolvers, type Subspace } from "./local-solvers.js";

export interface VertexPatchSettings {
  /** The nodes inside each subdomain. All others are the interface. */
  interiors: Int32Array[];
  /** The nodes around each coarse vertex. Together they cover the interface. */
  patches: Int32Array[];
  /** The coarse space. */
  prolongation?: Interpolation;
  /**
   * For each patch, a space to solve in that is as fine as the system on the interface and coarser off it. Its rows are
   * the nodes of the patch, ascending.
   */
  gradings?: Interpolation[];
}

function subspacesOf(problem: Problem, settings: VertexPatchSettings): Record<"interiors" | "patches", Subspace[]> {
  const { gradings } = settings;
  const refuse = (message: string, node: number): never => {
    throw new SolverError("invalidOption", message, { unknown: node * problem.block });
  };
  const [fixed, inside] = [fixedNodes(problem), new Uint8Array(problem.size / problem.block)];
  const interiors = settings.interiors.map((nodes) => ({ nodes: nodes.filter((node) => !fixed[node]) }));
  for (const { nodes } of interiors)
    for (const node of nodes) if (inside[node]++) refuse(`Node ${node} is in two interiors.`, node);
  const covered = inside.map((mark, node) => mark | fixed[node]);
  const patches = settings.patches.map((given, p) => {
    const free = sequence(given.length).filter((k) => !fixed[given[k]]);
    const leading = free.filter((k) => !inside[given[k]]);
    const order = joinLists([leading, free.filter((k) => inside[given[k]])]).items;
    const nodes = order.map((k) => given[k]);
    const [loaded, basis] = [nodes.subarray(0, leading.length), gradings && selectWeights(gradings[p], order)];
    loaded.forEach((node, k) => {
      covered[node] = 1;
      if (basis && (basis.starts[k + 1] !== k + 1 || basis.columns[k] !== k || basis.values[k] !== 1))
        refuse(`Node ${node} is on the interface, so the grading must give it a function of its own.`, node);
    });
    return { nodes, loaded: loaded.length, basis };
  });
  const bare = covered.indexOf(0);
  if (bare >= 0) refuse(`The patches must cover the interface, but node ${bare} is in no patch and no interior.`, bare);
  return {
    interiors: interiors.filter(({ nodes }) => nodes.length > 0),
    patches: patches.filter(({ loaded }) => loaded > 0),
  };
}

async function build(context: RowContext, settings: VertexPatchSettings): Promise<RowOperator> {
  const { matrix, problem, ranks, report } = context;
  const { space } = matrix;
  const subspaces = problem && subspacesOf(problem, settings);
  const interiors = await LocalSolvers.build(context, subspaces?.interiors, true);
  const patches = await LocalSolvers.build(context, subspaces?.patches, true);
  ranks.clock.enter("coarse");
  report?.("coarse", 0);
  const level = settings.prolongation && (await interpolatedLevel(context, settings.prolongation));
  const addCoarse = coarseCorrection(matrix, level, true);
  const [s, w] = [space.arena.doubles(space.size), space.arena.doubles(space.size)];
  const apply: Operator = async (r, z) => {
    await interiors.add(r, z.fill(0));
    await matrix.multiply(z, s);
    space.combine(1, r, -1, s);
    await patches.add(s, w.fill(0));
    // w lies on the interface, and w − A_II⁻¹ A w is its harmonic extension.
    await matrix.multiply(w, s);
    space.arena.kernels.scale(space.size, -1, s, s);
    await interiors.add(s, w);
    space.combine(1, w, 1, z);
    await addCoarse(r, z);
  };
  return { apply, levels: level ? 2 : 1, subdomains: settings.interiors.length };
}

export function vertexPatchMethod(settings: VertexPatchSettings): RowMethod {
  return { definite: true, build: (context) => build(context, settings) };
}
