// What the subdomains of one interface class work out together from their Schur complements: deluxe weights
// (Dohrmann and Widlund, Comm. Pure Appl. Math. 69, 2016) and adaptive constraints (Mandel, Sousedík and Šístek,
// Math. Comput. Simul. 82, 2012, in the form with parallel sums of Pechstein and Dohrmann, ETNA 46, 2017).
import { singularError } from "../../distributed/pivots.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Arena } from "../../wasm/arena.js";

/** What one subdomain says about one class. Matrices are square and dense. */
export interface ClassBlocks {
  classIndex: number;
  subdomain: number;
  /** Its weight is in proportion to this matrix, or to a diagonal one with these entries. */
  stiffness: Float64Array;
  /** The class's blocks of S and of S⁻¹, for adaptive constraints. */
  energies?: { schur: Float64Array; flexibility: Float64Array };
}

export interface ClassSolution {
  /** One for each subdomain. They sum to the identity. */
  weights: Float64Array[];
  /** Columns to constrain. */
  constraints: Float64Array;
}

function load(arena: Arena, size: number, entries: Float64Array): DenseMatrix {
  if (entries.length === size * size) return DenseMatrix.over(arena.doubles(entries), size, size);
  const matrix = DenseMatrix.zeros(arena, size, size);
  entries.forEach((entry, i) => matrix.set(i, i, entry));
  return matrix;
}

function sum(arena: Arena, size: number, terms: DenseMatrix[]): DenseMatrix {
  const total = DenseMatrix.zeros(arena, size, size);
  for (const { values } of terms) arena.kernels.addScaled(values.length, 1, values, total.values);
  return total;
}

/**
 * A jump v across the class costs vᵀJv after averaging, where J = Σᵢ Dᵢᵀ (Σⱼ≠ᵢ Sⱼ) Dᵢ, and needs an energy of at least
 * vᵀF⁻¹v, where F = Σᵢ (Sᵢ⁻¹)_class. Constraining Jv for each eigenvector whose ratio exceeds the threshold bounds the
 * ratio on all other jumps.
 */
function adaptiveConstraints(
  arena: Arena,
  size: number,
  blocks: ClassBlocks[],
  weights: DenseMatrix[],
  threshold: number,
): Float64Array {
  const schurs = blocks.map(({ energies }) => load(arena, size, energies!.schur));
  const jump = DenseMatrix.zeros(arena, size, size);
  weights.forEach((weight, i) =>
    jump.addProduct(1, weight.transposed, sum(arena, size, schurs.toSpliced(i, 1)).times(arena, weight)),
  );
  const root = sum(
    arena,
    size,
    blocks.map(({ energies }) => load(arena, size, energies!.flexibility)),
  );
  if (!root.factorCholesky()) return DenseMatrix.identity(arena, size).values.copy();
  for (let j = 1; j < size; j++) root.column(j).view.fill(0, 0, j);
  const images = jump.times(arena, root);
  const { values, vectors } = root.transposed.times(arena, images).eigen(arena);
  const count = values.filter((ratio) => ratio > threshold).length;
  return images.times(arena, vectors.block(0, size - count, size, count)).values.copy();
}

/** `blocks` are in the order of their subdomains, so that every rank gets the same bits. */
export function solveClass(parent: Arena, size: number, blocks: ClassBlocks[], threshold: number): ClassSolution {
  return parent.scoped((arena) => {
    const stiffnesses = blocks.map(({ stiffness }) => load(arena, size, stiffness));
    const inverse = sum(arena, size, stiffnesses).inverseOfDefinite(arena);
    if (!inverse) throw singularError();
    const weights = stiffnesses.map((stiffness) => inverse.times(arena, stiffness));
    return {
      weights: weights.map(({ values }) => values.copy()),
      constraints: blocks[0].energies
        ? adaptiveConstraints(arena, size, blocks, weights, threshold)
        : new Float64Array(0),
    };
  });
}
