// Rough predictions of time, in seconds on one core. Only their ratios and their order of magnitude matter.
import { graphOf } from "../distributed/partition.js";
import type { Prepared } from "../input/prepare.js";
import { type Problem, summedMatrix } from "../input/problem.js";
import { Analysis, analyzeBest, orderRows } from "../linear/analysis.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import { knownOrders } from "../preconditioners/direct/assembled.js";
import { Workspace } from "../wasm/workspace.js";

export interface Costs {
  factorization: number;
  /** Of Cholesky's factorization. */
  operations: number;
  /** Of an iterative method. */
  step: number;
  /** Of the ordering and the symbolic analysis alone. */
  ordering: number;
  prefersDirect: boolean;
}

/** Dissection takes about this many operations for each cubed unknown of the top separator. */
const OPERATIONS_PER_CUBE = 8;
const OPERATIONS_PER_SECOND = 1.5e10;
const [ORDERING_PER_BLOCK, STEP_PER_ENTRY] = [6e-7, 4e-9];
/** Checking, copying, ordering and solving, where all is in cache. */
const SMALL_PER_ENTRY = 2e-7;
/** The set-up and solve of multigrid, counted in its steps; Schwarz needs several times that. */
const [MULTIGRID_STEPS, SCHWARZ_STEPS] = [50, 400];
/** A factorization cannot stall and serves later solves well, so it is taken if it costs at most this much more. */
const DIRECT_BONUS = { factor: 1.5, seconds: 0.1 };
/** The levels of a search are as good as a dissection's separators on a 7-point stencil, and worse as more nodes are coupled. */
const [STAR_DEGREE, MOST_EXCESS] = [7, 4];
/** A graph with at most so many edges is quick to order by minimum degree, which gives a count of the operations. */
const MOST_ORDERED = 3e5;

/** For a small system, from its size alone: a body of one unknown a node is taken to be a cube, which is the worst. */
export function predictSmallFactorization(size: number, entries: number): number {
  return SMALL_PER_ENTRY * entries + (OPERATIONS_PER_CUBE * size ** 2) / OPERATIONS_PER_SECOND;
}

/** The operations of a factorization if nodes had one unknown. Any figure below `enough` will do. */
function graphOperations(problem: Problem, enough: number): Promise<number> {
  return Workspace.scoped((arena) => {
    const [starts, neighbours] = graphOf(arena, problem);
    const size = starts.length - 1;
    const excess = Math.min(MOST_EXCESS, Math.max(1, neighbours.length / size / STAR_DEGREE));
    const byLevels = arena.kernels.estimateOperations(arena.record("Graph", { size, starts, neighbours })) / excess;
    if (byLevels <= enough || enough < 0 || neighbours.length > MOST_ORDERED) return byLevels;
    // One level of a search is a poor separator of an irregular graph.
    const pattern = new BlockMatrix(arena, 1, ...graphOf(arena, problem, true), arena.doubles(0));
    return Math.min(
      byLevels,
      new Analysis(arena, pattern, orderRows(arena, pattern, {}, "minimumDegree").order).operations,
    );
  });
}

/** Where the problem is one rank's part of a `total`, the prediction rests on that alone, so all ranks make the same. */
export async function predictCosts(problem: Problem, total?: Prepared["total"]): Promise<Costs> {
  const { block, symmetric, source } = problem;
  const nodes = (total ?? problem).size / block;
  const blocks =
    "elements" in source
      ? nodes * 3 ** (problem.dimension ?? 3)
      : (total?.entries ?? summedMatrix(problem).columns.length) / block ** 2;
  const { dimension = 3 } = problem;
  const step = STEP_PER_ENTRY * blocks * block ** 2;
  const iteration = step * (symmetric ? MULTIGRID_STEPS : SCHWARZ_STEPS);
  const ordering = ORDERING_PER_BLOCK * blocks;
  const perOperation = ((symmetric ? 1 : 2) * block ** 3) / OPERATIONS_PER_SECOND;
  const affordable = (DIRECT_BONUS.factor * iteration + DIRECT_BONUS.seconds - ordering) / perOperation;
  // Without a graph at hand, the body is taken to be a square or a cube.
  const operations =
    "elements" in source || total
      ? OPERATIONS_PER_CUBE * nodes ** ((3 * (dimension - 1)) / dimension)
      : await graphOperations(problem, affordable);
  return {
    factorization: ordering + operations * perOperation,
    operations: operations * block ** 3,
    step,
    ordering,
    prefersDirect: operations <= affordable,
  };
}

/** The iterations that an assembled matrix gets, before a factorization would have been cheaper. */
export interface Budget {
  budget: number;
  countBudget?: () => Promise<number>;
}

/**
 * A symbolic analysis tells the cost of a factorization, but takes as long as many a whole solve. So the budget starts
 * at no more than twice that time, and the analysis is made only if the iteration is on course to overrun it.
 * `iterationsFor` turns the seconds of a Cholesky factorization into a budget.
 */
export function budgetOf(problem: Problem, costs: Costs, iterationsFor: (seconds: number) => number): Budget {
  let counted: Promise<number> | undefined;
  const count = (): Promise<number> =>
    Workspace.scoped((arena) => {
      const pattern = new BlockMatrix(arena, problem.block, ...graphOf(arena, problem, true), arena.doubles(0));
      const { operations, order } = analyzeBest(arena, pattern);
      if (problem.symmetric) knownOrders.set(problem.source, order.copy());
      return iterationsFor(operations / OPERATIONS_PER_SECOND);
    });
  return {
    budget: iterationsFor(Math.min(costs.factorization, 2 * costs.ordering)),
    countBudget: () => (counted ??= count()),
  };
}
