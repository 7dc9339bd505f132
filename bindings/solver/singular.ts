// Singular but solvable systems: which kernel is held, and what the caller is told.
import { SolverError, type Warning } from "../errors.js";
import { anchorMotions, Kernel, type SparseVector, withoutAnchors } from "../input/kernel.js";
import { modeVectors, stackColumns } from "../input/modes.js";
import { markAsymmetry, type Prepared } from "../input/prepare.js";
import { ANCHORED, type Problem, summedMatrix } from "../input/problem.js";
import { FULL_DIGITS, rowSumDefect, storedDigits, ZERO_SUM } from "../input/rounding.js";
import { listAt, listCount, sequence, unknownsOf } from "../linear/lists.js";
import { refuse } from "../option-checks.js";
import { findLeftKernel } from "../preconditioners/direct/left-kernel.js";
import { anchorFreeMotions, connectedParts, fixEmptyRows } from "../preconditioners/direct/null-space.js";
import type { Arena } from "../wasm/arena.js";

/** `evident` looks among the near-null vectors, and `complete` factors the matrix. */
export type KernelSearch = "none" | "evident" | "complete";

/** Rounding to at least so many digits leaves a matrix too near to singular for a regular solve. */
const MANY_DIGITS = 11;

export function singularWarning(): Warning {
  const message =
    "The matrix is singular: its rows sum to zero, as in a pure Neumann problem. The solution is the one that is " +
    "orthogonal to the constants. Pass them as nullSpace to say that this is meant.";
  return { code: "singular", message };
}

export function nearlySingularWarning(digits: number): Warning {
  const message =
    `The matrix is singular to the ${digits < FULL_DIGITS ? `${digits} digits that its entries have` : "precision of its entries"}, ` +
    "so their rounding decides part of the solution. Check that every part is held.";
  return { code: "nearlySingular", message };
}

/** Whether the rows sum to zero, or do so only as far as their digits can tell. */
export function classifyRowSums(defect: number, digits: number): "zero" | "nearlyZero" | undefined {
  const rounding = digits < FULL_DIGITS ? 10 ** (1 - digits) : ZERO_SUM;
  return defect <= ZERO_SUM || (defect <= rounding && digits >= MANY_DIGITS)
    ? "zero"
    : defect <= rounding
      ? "nearlyZero"
      : undefined;
}

/** One constant for each connected part. */
function anchorConstants(arena: Arena, problem: Problem): SparseVector[] {
  const { source, size, block, status } = problem;
  const [starts, items, width] =
    "elements" in source
      ? [source.elements.starts, source.elements.nodes, block]
      : [summedMatrix(problem).rowStarts, summedMatrix(problem).columns, 1];
  const parts = connectedParts(arena, arena.ints(starts), arena.ints(items), size / width);
  return Array.from({ length: listCount(parts) }, (_, p) => {
    const unknowns = unknownsOf(listAt(parts, p), width);
    status[unknowns[0]] = ANCHORED;
    return { unknowns, values: new Float64Array(unknowns.length).fill(1 / Math.sqrt(unknowns.length)) };
  });
}

/** Nothing where the matrix is indefinite, since it may well be regular. */
function anchorIfSemidefinite(arena: Arena, problem: Problem, candidates?: Float64Array[]): SparseVector[] {
  const status = problem.status.slice();
  try {
    return anchorFreeMotions(arena, problem, candidates);
  } catch (error) {
    if (!(error instanceof SolverError && error.code === "notPositiveDefinite")) throw error;
    problem.status.set(status);
    return [];
  }
}

function findKernel(arena: Arena, prepared: Prepared, search: KernelSearch): SparseVector[] {
  const { problem, nullSpace } = prepared;
  const { size, status, symmetric, block } = problem;
  const empty = search === "none" ? [] : (prepared.emptyRows ??= fixEmptyRows(arena, problem));
  const evident = (): SparseVector[] =>
    anchorIfSemidefinite(arena, problem, [...modeVectors(problem.modes, size), ...nullSpace]);
  let found: SparseVector[] = [];
  if (symmetric && search !== "none") found = search === "complete" ? anchorIfSemidefinite(arena, problem) : evident();
  if (prepared.floats && search === "none") prepared.warnings.push(singularWarning());
  if (found.length === 0 && nullSpace.length > 0)
    found = anchorMotions(arena, stackColumns(arena, nullSpace, status), sequence(size), status);
  if (found.length > 0 || size === 0) return [...empty, ...found];

  const sums = classifyRowSums(rowSumDefect(problem), prepared.digits!);
  if (sums === "nearlyZero") prepared.warnings.push(nearlySingularWarning(prepared.digits!));
  if (sums !== "zero") return empty;
  if (search === "none") prepared.warnings.push(singularWarning());
  // The rows of a frame never all sum to zero, so these are six fields after all.
  if (problem.frame) problem.modes = { components: block };
  if (symmetric && block > 1) found = evident();
  return found.length > 0 ? found : anchorConstants(arena, problem);
}

/** The warnings of a set-up, and one more if a `condition` number shows that rounding of the entries decides the answer. */
export function warningsOf({ warnings, digits }: Pick<Prepared, "warnings" | "digits">, condition: number): Warning[] {
  const isNew = !warnings.some(({ code }) => code === "nearlySingular");
  const isNear = digits !== undefined && condition > 10 ** digits;
  return isNew && isNear ? [...warnings, nearlySingularWarning(digits)] : warnings;
}

/** Anchors the kernel of a system, and enters it in the conditions. A later call replaces what an earlier one found. */
export function holdKernelIn(parent: Arena, prepared: Prepared, search: KernelSearch): void {
  const { problem, conditions, form } = prepared;
  if (form === "operator")
    return search === "none" ? undefined : refuse("findNullSpace needs the entries of the matrix.");
  prepared.digits ??= storedDigits(problem);
  prepared.warnings = [];
  prepared.kernelComplete = search === "complete";
  if (conditions.kernel.dimension > 0) problem.status.set(withoutAnchors(problem.status));
  try {
    parent.scoped((arena) => {
      const kernel = (conditions.kernel = new Kernel(findKernel(arena, prepared, search)));
      const onlyEmpty = kernel.dimension === (prepared.emptyRows?.length ?? 0);
      conditions.leftKernel = problem.symmetric || onlyEmpty ? kernel : findLeftKernel(arena, problem, kernel);
    });
  } catch (error) {
    if (!markAsymmetry(prepared, error)) throw error;
    holdKernelIn(parent, prepared, search);
  }
}
