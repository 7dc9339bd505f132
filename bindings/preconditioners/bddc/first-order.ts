// Inexact BDDC for second-order elements (Dohrmann, Numer. Linear Algebra Appl. 14, 2007; Li and Widlund, Comput. Methods
// Appl. Mech. Engrg. 196, 2007). A Neumann problem is solved in the first-order space on the same cells, between two
// Gauss-Seidel sweeps. That space holds the rigid motions, so the null space needs no correction.
import { locate } from "../../distributed/piece.js";
import { globalUnknown, indefiniteError } from "../../distributed/pivots.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { pick, sequence, unknownsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import { galerkinProduct } from "../multigrid/galerkin.js";
import { interpolateRows, prolongatorOf } from "../multigrid/p-coarsening.js";
import type { Prolongator } from "../multigrid/prolongator.js";
import { ConstrainedFactor } from "./constrained-factor.js";
import { type ConstrainedProblem, type NeumannInput, weighted } from "./neumann.js";

/** 1 at the unknowns of corners, and 0 at those of mid-side nodes. */
export function cornerMask({ hints: { ends }, piece: { block, status } }: Subdomain): Float64Array {
  const mask = new Float64Array(status.length);
  for (let i = 0; i < mask.length; i++) mask[i] = Number(ends![2 * Math.floor(i / block)] < 0);
  return mask;
}

/** The interpolation from a subdomain's corners, and those corners. */
function interpolation(arena: Arena, { hints, piece: { block, nodes, status } }: Subdomain): [Prolongator, Int32Array] {
  return arena.scoped((scratch) => {
    const count = nodes.length;
    // An end that is fixed belongs to no subdomain. One more node, which has no number, stands for all such.
    const local = locate(scratch, scratch.ints(hints.ends!), nodes).view.map((end, k) =>
      end < 0 && hints.ends![k & ~1] >= 0 ? count : end,
    );
    const ends = scratch
      .ints(2 * count + 2)
      .fill(-1)
      .set(local);
    const numbers = scratch.ints(count + 1).fill(-1);
    for (let node = 0, corners = 0; node < count; node++) if (local[2 * node] < 0) numbers.view[node] = corners++;
    const corners = { block, ends, numbers, status: scratch.ints(status) };
    const rows = interpolateRows(scratch, corners, scratch.kernels.limitMidpoints(count + 1, ends), sequence(count));
    return [prolongatorOf(arena, block, rows), rows.kept];
  });
}

function pickRows(arena: Arena, matrix: DenseMatrix, rows: Int32Array): DenseMatrix {
  const picked = DenseMatrix.zeros(arena, rows.length, matrix.columns);
  for (let j = 0; j < matrix.columns; j++) pick(matrix.column(j).view, rows, picked.column(j).view);
  return picked;
}

/** The constraints must be zero at the mid-side nodes. */
export function firstOrderNeumann(
  arena: Arena,
  { subdomain, modes, constraints, analyses, lastTry, single }: Omit<NeumannInput, "matrix">,
): ConstrainedProblem {
  const { stored, piece } = subdomain;
  const [p, corners] = interpolation(arena, subdomain);
  const unknowns = unknownsOf(corners, piece.block);
  const factor = arena.scoped((scratch) => {
    const matrix = galerkinProduct(scratch, stored, p, corners.length).expandSymmetric(scratch);
    let end = 0;
    const placeOf = (unknown: number): number => {
      while (unknowns[end] < unknown) end++;
      return end;
    };
    return new ConstrainedFactor(arena, {
      matrix,
      diagonal: matrix.diagonal(scratch).copy(),
      modes: pickRows(scratch, modes, unknowns),
      constraints: constraints.map(({ start, basis }) => {
        const first = placeOf(start);
        const rows = unknowns.slice(first, placeOf(start + basis.rows)).map((unknown) => unknown - start);
        return { start: first, basis: pickRows(scratch, basis, rows) };
      }),
      analyze: (shape) => analyses.analyze(matrix, shape),
      globalUnknown: (local) => globalUnknown(piece, unknowns[local] ?? 0),
      lastTry,
      single,
    });
  });
  const additionalPrimal = factor.additionalPrimal.map((local) => unknowns[local]);
  return weighted(subdomain, factor, additionalPrimal, twoLevel(arena, subdomain, p, factor, unknowns.length));
}

/**
 * The load is on the interface, whose nodes come last, and only the values there are wanted. So a forward sweep from
 * zero has nothing to do in the interior, and a backward one can stop where that begins.
 */
function twoLevel(
  arena: Arena,
  { stored, piece, x, y }: Subdomain,
  p: Prolongator,
  factor: ConstrainedFactor,
  coarseSize: number,
): Parameters<typeof weighted>[3] {
  const { kernels } = arena;
  const { rows, block } = stored;
  const first = x.interior.length / block;
  const [inverses, factors] = [arena.doubles(rows * block ** 2), arena.doubles(rows)];
  const smoother = arena.record("Smoother", { lower: stored.record, first, owned: rows, inverses, factors });
  const failure = kernels.prepareSmoother(smoother, x.whole);
  if (failure >= 0) throw indefiniteError(globalUnknown(piece, failure * block));
  const [load, coarse] = [arena.doubles(x.boundary.length), arena.doubles(coarseSize)];
  return {
    forward(coarseLoad) {
      y.interior.fill(0);
      y.boundary.set(load.set(x.boundary));
      kernels.relax(smoother, false, y.whole, x.whole.fill(0));
      kernels.transfer(p.record, rows, true, y.whole, coarse.fill(0));
      factor.forward(coarse, coarseLoad);
    },
    backward(coarseValues) {
      factor.backward(coarseValues, coarse);
      kernels.transfer(p.record, rows, false, x.whole, coarse);
      y.boundary.set(load);
      kernels.relax(smoother, true, y.whole, x.whole);
    },
  };
}
