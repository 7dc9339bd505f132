// The kernel of a semidefinite matrix, one connected part at a time.
import { SolverError } from "../../errors.js";
import { anchorMotions, type SparseVector } from "../../input/kernel.js";
import { MODE_RANK_TOLERANCE, stackColumns } from "../../input/modes.js";
import { FIXED, type Problem } from "../../input/problem.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { indicesOf, listAt, listCount, type Lists, listsOf, pick, place, sequence } from "../../linear/lists.js";
import { PhaseClock } from "../../phase-clock.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ints } from "../../wasm/block.js";
import { Assembled } from "./assembled.js";
import { factorStored } from "./factor-stored.js";

/** Rounding can leave the pivots of a slender body's free motions this large. A false alarm only adds a candidate. */
const SUSPECT_PIVOT = 1e-6;
/** A motion whose energy is below this, against the diagonal, is free. */
const FREE_ENERGY = 1e-14;

function notSemidefinite(unknown?: number): SolverError {
  const message = "findNullSpace needs a symmetric semidefinite matrix, but this one is indefinite.";
  return new SolverError("notPositiveDefinite", message, { unknown });
}

/** The items that chains of lists join. */
export function connectedParts(arena: Arena, starts: Ints, items: Ints, itemCount: number): Lists {
  return arena.scoped((scratch) => {
    const labels = scratch.ints(itemCount);
    const count = scratch.kernels.connectItems(starts.length - 1, starts, items, itemCount, labels);
    return listsOf(...scratch.collect<[Ints, Ints]>((kernels) => kernels.groupByLabel(itemCount, labels, count)));
  });
}

/** Fixes the unknowns that appear in no equation and have none. Each is a vector of the kernel that needs no search. */
export function fixEmptyRows(arena: Arena, problem: Problem): SparseVector[] {
  return arena.scoped((scratch) => {
    const { matrix, unknowns } = new Assembled(scratch, problem);
    const { starts, columns } = matrix.withoutZeros(scratch).toData();
    const used = new Uint8Array(unknowns.length).map((_, i) => Number(starts[i + 1] > starts[i]));
    for (let e = 0; e < columns.length; e++) used[columns[e]] = 1;
    return Array.from(indicesOf(used, 0), (i) => {
      problem.status[unknowns[i]] = FIXED;
      return { unknowns: unknowns.slice(i, i + 1), values: Float64Array.of(1) };
    });
  });
}

/** Turns the sign of a negative semidefinite matrix, but not that of its identity rows. Returns the roots of the diagonal. */
function makePositive({ arena, matrix, unknowns }: Assembled, parts: Int32Array[]): Float64Array {
  const { kernels } = arena;
  const { values, record } = matrix;
  const given = matrix.diagonal(arena).copy();
  const sign = Math.sign(given[parts[0][0]]);
  const odd = parts.map((part) => part.find((i) => !(given[i] * sign > 0))).find((i) => i !== undefined);
  if (odd !== undefined) throw notSemidefinite(unknowns[odd]);
  kernels.scale(values.length, sign, values, values);
  const alone = sequence(given.length).filter((i) => given[i] * sign < 0);
  const amounts = arena.doubles(pick(given, alone).map((entry) => 2 * Math.abs(entry)));
  kernels.addToDiagonal(record, alone.length, arena.ints(alone), amounts);
  return given.map((entry) => Math.sqrt(Math.abs(entry)));
}

/**
 * Springs at the suspect pivots make the matrix definite, and the kernel lies in the span of the responses to loads
 * there. Parts do not affect each other, so one column serves a suspect of each.
 */
function suspectResponses(
  { arena, matrix, unknowns }: Assembled,
  parts: Int32Array[],
  roots: Float64Array,
): DenseMatrix {
  const analyses = new AnalysisCache(new PhaseClock(), arena);
  const factor = factorStored(arena, matrix, analyses, {
    symmetric: true,
    definite: true,
    pivotTolerance: SUSPECT_PIVOT,
  });
  if (factor.negativePivot !== undefined) throw notSemidefinite(unknowns[factor.negativePivot]);
  const suspect = new Set(factor.nullPivots);
  const suspects = parts.map((part) => part.filter((i) => suspect.has(i)));
  const responses = DenseMatrix.zeros(
    arena,
    matrix.size,
    suspects.reduce((most, { length }) => Math.max(most, length), 0),
  );
  for (const own of suspects) own.forEach((unknown, j) => responses.set(unknown, j, roots[unknown]));
  factor.solveMany(responses.values, responses.columns);
  return responses;
}

function rowsOf(arena: Arena, matrix: DenseMatrix, rows: Int32Array, columns = matrix.columns): DenseMatrix {
  const part = DenseMatrix.zeros(arena, rows.length, columns);
  for (let j = 0; j < columns; j++) pick(matrix.column(j).view, rows, part.column(j).view);
  return part;
}

/**
 * Anchors the free motions of a symmetric problem without empty rows, and returns them. With `candidates` it looks only
 * in their span on each part, and needs no factorization.
 */
export function anchorFreeMotions(parent: Arena, problem: Problem, candidates?: Float64Array[]): SparseVector[] {
  return parent.scoped((arena) => {
    const assembled = new Assembled(arena, problem);
    const { matrix, unknowns } = assembled;
    const lists = arena.scoped((scratch) => {
      const pruned = matrix.withoutZeros(scratch);
      const hollow = pruned.diagonal(scratch).view.indexOf(0);
      if (hollow >= 0) throw notSemidefinite(unknowns[hollow]);
      return connectedParts(scratch, pruned.starts, pruned.columns, matrix.size);
    });
    const parts = Array.from({ length: listCount(lists) }, (_, p) => listAt(lists, p)).filter(
      ({ length }) => length > 1,
    );
    if (parts.length === 0) return [];
    const roots = makePositive(assembled, parts);
    const span = candidates
      ? rowsOf(arena, stackColumns(arena, candidates, problem.status), unknowns)
      : suspectResponses(assembled, parts, roots);

    // Rayleigh-Ritz on each part, in a basis that is orthonormal once the matrix has a unit diagonal.
    const [basis, forces] = [0, 1].map(() => DenseMatrix.zeros(arena, matrix.size, span.columns));
    span.scaleRows(arena.doubles(roots));
    const ranks = parts.map((part) =>
      arena.scoped((scratch) => {
        const own = rowsOf(scratch, span, part).orthonormalBasis(scratch, candidates ? MODE_RANK_TOLERANCE : 0);
        for (let j = 0; j < own.columns; j++) place(own.column(j).view, part, basis.column(j).view);
        return own.columns;
      }),
    );
    basis.scaleRows(arena.doubles(roots.map((root) => 1 / root)));
    for (let j = 0; j < basis.columns; j++) assembled.multiply(basis.column(j), forces.column(j));
    return parts.flatMap((part, p) =>
      arena.scoped((scratch) => {
        if (ranks[p] === 0) return [];
        const [own, images] = [basis, forces].map((whole) => rowsOf(scratch, whole, part, ranks[p]));
        const { values, vectors } = own.transposed.times(scratch, images).eigen(scratch);
        if (values[0] < -100 * FREE_ENERGY) throw notSemidefinite();
        const free = values.filter((energy) => energy <= FREE_ENERGY).length;
        // Rounding alone decides the eigenvectors of a kernel, and would so choose the anchors.
        const motions = free === ranks[p] ? own : own.times(scratch, vectors.block(0, 0, ranks[p], free));
        return anchorMotions(
          scratch,
          motions,
          part.map((i) => unknowns[i]),
          problem.status,
        );
      }),
    );
  });
}
