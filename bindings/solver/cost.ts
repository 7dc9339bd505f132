// Rough predictions of time, in seconds on one core. Only their ratios and their order of magnitude matter.
import { graphOf } from "../decomposition/partition.js";
import { type Problem, summedMatrix } from "../decomposition/problem.js";
import { Workspace } from "../wasm/workspace.js";

export interface Costs {
  factorization: number;
  /** The set-up and the usual number of steps of an iterative method; and one of those steps. */
  iteration: number;
  step: number;
}

/** Dissection takes about this many operations for each cubed unknown of the top separator. */
const OPERATIONS_PER_CUBE = 8;
const OPERATIONS_PER_SECOND = 1.5e10;
const [ORDERING_PER_BLOCK, STEP_PER_ENTRY] = [3e-7, 4e-9];
/** The set-up and solve of multigrid, counted in its steps; Schwarz needs several times that. */
const [MULTIGRID_STEPS, SCHWARZ_STEPS] = [50, 400];

async function measureShape(problem: Problem): Promise<{ blocks: number; separatorCubes: number }> {
  const { size, block, source, dimension = 3 } = problem;
  const nodes = size / block;
  if ("elements" in source) {
    return { blocks: nodes * 3 ** dimension, separatorCubes: nodes ** ((3 * (dimension - 1)) / dimension) };
  }
  return {
    blocks: summedMatrix(problem).columns.length / block ** 2,
    separatorCubes: await Workspace.scoped((arena) =>
      arena.kernels.separatorCubes(arena.record(nodes, ...graphOf(arena, problem))),
    ),
  };
}

export async function predictCosts(problem: Problem): Promise<Costs> {
  const { block, symmetric } = problem;
  const { blocks, separatorCubes } = await measureShape(problem);
  const operations = (symmetric ? 1 : 2) * OPERATIONS_PER_CUBE * separatorCubes * block ** 3;
  const step = STEP_PER_ENTRY * blocks * block ** 2;
  return {
    factorization: operations / OPERATIONS_PER_SECOND + ORDERING_PER_BLOCK * blocks,
    iteration: step * (symmetric ? MULTIGRID_STEPS : SCHWARZ_STEPS),
    step,
  };
}
