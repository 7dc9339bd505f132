import { checkCount, checkKeys } from "../../checks.js";
import type { SolveResult } from "../../errors.js";
import { checkMarking, markCells, type Marking } from "../../mesh/marking.js";
import type { TreeMesh } from "../../mesh/tree.js";
import type { SolverOptions } from "../../solver/options.js";
import { solve } from "../../runtime/solve.js";
import type { Problem } from "../problem.js";
import { assembleTree, type Indicators, type TreeModel } from "./assemble.js";
import { TREE_OPTION_KEYS, type TreeOptions } from "./discretization.js";
import { checkExact, type ExactSolution } from "./error.js";

export interface AdaptOptions extends TreeOptions {
  /** The most solves; 10 by default. */
  steps?: number;
  /** `fraction` by default. */
  marking?: Marking | Marking["name"];
  /** Makes the true error the indicator, in place of the residual estimate. */
  exact?: ExactSolution;
  solver?: SolverOptions;
}

export interface AdaptStep {
  /** From 1, on the mesh as given. */
  step: number;
  model: TreeModel;
  result: SolveResult;
  indicators: Indicators;
}

/**
 * Assembles, solves, estimates, marks and refines, and yields after each estimate. Leave the loop once the answer is
 * good enough. It ends by itself after `steps` solves, or when every indicator is 0.
 */
export async function* adapt(
  start: TreeMesh,
  problem: Problem,
  options: AdaptOptions = {},
): AsyncGenerator<AdaptStep, void> {
  checkKeys(
    "The options object",
    options,
    [...TREE_OPTION_KEYS, "steps", "marking", "exact", "solver"],
    "invalidOption",
  );
  const { steps = 10, marking, exact, solver, ...treeOptions } = options;
  checkCount("steps", steps, 1, "invalidOption");
  const rule = checkMarking(marking);
  if (exact !== undefined) checkExact(exact);
  for (let step = 1, tree = start; ; step++) {
    const model = await assembleTree(tree, problem, treeOptions);
    const result = await solve(model.system, model.rhs, solver);
    const indicators = await (exact ? model.error(result.x, exact) : model.estimate(result.x));
    yield { step, model, result, indicators };
    if (step === steps || indicators.total === 0) return;
    tree = tree.refine(markCells(indicators.cells, rule));
  }
}
