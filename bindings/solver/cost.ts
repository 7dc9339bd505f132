// Rough predictions of time, in seconds on one core. Only their ratios and their order of magnitude matter.
import { graphOf } from "../decomposition/partition.js";
import { type Problem, summedMatrix } from "../decomposition/problem.js";
import { Analysis, orderRows } from "../linear/analysis.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import type { Arena } from "../wasm/arena.js";
import { Workspace } from "../wasm/workspace.js";

export interface Costs {
  factorization: number;
  /** The set-up and the usual number of steps of an iterative method; and one of those steps. */
  iteration: number;
  step: number;
}

/** Dissection takes about this many operations for each cubed unknown of the top separator. */
const OPERATIONS_PER_CUBE = 8;
/** A graph with at most so many edges is quick to order by minimum degree, which gives a count. */
const MOST_ORDERED = 1e6;
const OPERATIONS_PER_SECOND = 1.5e10;
const [ORDERING_PER_BLOCK, STEP_PER_ENTRY] = [3e-7, 4e-9];
/** The set-up and solve of multigrid, counted in its steps; Schwarz needs several times that. */
const [MULTIGRID_STEPS, SCHWARZ_STEPS] = [50, 400];

/** The operations of a factorization if nodes had one unknown. */
function graphOperations(arena: Arena, problem: Problem): number {
  const [starts, neighbours] = graphOf(arena, problem);
  const bySeparator =
    OPERATIONS_PER_CUBE * arena.kernels.separatorCubes(arena.record(starts.length - 1, starts, neighbours));
  if (neighbours.length > MOST_ORDERED) return bySeparator;
  // One level of a search is a poor separator of an irregular graph.
  const pattern = new BlockMatrix(arena, 1, starts, neighbours, arena.doubles(0));
  return Math.min(bySeparator, new Analysis(arena, pattern, orderRows(arena, pattern, {}, "minimumDegree")).operations);
}

async function measureShape(problem: Problem): Promise<{ blocks: number; operations: number }> {
  const { size, block, source, dimension = 3 } = problem;
  const nodes = size / block;
  if ("elements" in source) {
    return {
      blocks: nodes * 3 ** dimension,
      operations: OPERATIONS_PER_CUBE * nodes ** ((3 * (dimension - 1)) / dimension),
    };
  }
  const operations = await Workspace.scoped((arena) => graphOperations(arena, problem));
  return { blocks: summedMatrix(problem).columns.length / block ** 2, operations };
}

export async function predictCosts(problem: Problem): Promise<Costs> {
  const { block, symmetric } = problem;
  const { blocks, operations } = await measureShape(problem);
  const step = STEP_PER_ENTRY * blocks * block ** 2;
  return {
    factorization:
      ((symmetric ? 1 : 2) * operations * block ** 3) / OPERATIONS_PER_SECOND + ORDERING_PER_BLOCK * blocks,
    iteration: step * (symmetric ? MULTIGRID_STEPS : SCHWARZ_STEPS),
    step,
  };
}
