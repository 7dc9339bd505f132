// The ways to factor the parts of a dissection and its separators: without pivoting, in either precision, and with.
import type { Analysis, AnalysisCache } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { CholeskyFactor } from "../../linear/cholesky.js";
import type { DenseMatrix } from "../../linear/dense-matrix.js";
import { analyzeFronts, type Complement, frontBytes, Fronts, type Sides } from "../../linear/fronts.js";
import { pick, place } from "../../linear/lists.js";
import { SingleCholesky } from "../../linear/single-cholesky.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Panels } from "./shared-panels.js";

/** A part whose interior is eliminated, but for `delays` unknowns. What is left are those, and then its border. */
export interface PartFactor {
  delays: number;
  negatives: number;
  complement: Doubles;
  /** The unknowns of its interior and its border. */
  size: number;
  /** Takes loads on the interior, in the leading rows of x, and returns those on what is left. */
  forward(x: DenseMatrix, transpose: boolean): Float64Array[];
  /** Takes that x and the values of what is left, and puts those of the interior in its leading rows. */
  backward(x: DenseMatrix, values: Float64Array[], transpose: boolean): void;
}

export interface SeparatorFactor {
  negatives: number;
  /** In place. The parts' delayed unknowns follow the separators. */
  solveMany(columns: Doubles, count: number, transpose: boolean): void;
}

/** A part's matrices have empty rows for its border. Where a pivot is bad, there is no factor. */
export interface PartMethod {
  analyze(scratch: Arena, analyses: AnalysisCache, sides: Sides, eliminated: number): Analysis;
  bytes(arena: Arena, analysis: Analysis, symmetric: boolean): number;
  factorPart(arena: Arena, analysis: Analysis, sides: Sides): PartFactor | undefined;
  factorSeparators(
    arena: Arena,
    analysis: Analysis,
    sides: Sides,
    complements: Complement[],
  ): SeparatorFactor | undefined;
  /** In place of that, where the ranks can share the work: `complete` takes the negative pivots that they have found. */
  layOutSeparators?(
    arena: Arena,
    analysis: Analysis,
    sides: Sides,
    complements: Complement[],
  ): { panels: Panels; complete(flipped: Int32Array): SeparatorFactor };
}

function unpivotedPart(factor: CholeskyFactor | SingleCholesky): PartFactor {
  const { size, eliminatedSize } = factor.analysis;
  return {
    delays: 0,
    negatives: factor.negatives,
    complement: factor.packedComplement,
    size,
    forward(x) {
      factor.sweepMany(x.values, x.columns, false);
      return Array.from({ length: x.columns }, (_, j) => x.column(j).part(eliminatedSize).copy());
    },
    backward(x, values) {
      values.forEach((own, j) => x.column(j).set(own, eliminatedSize));
      factor.sweepMany(x.values, x.columns, true);
    },
  };
}

export const UNPIVOTED: PartMethod = {
  analyze: (_, analyses, [matrix], eliminated) => analyses.analyze(matrix, { eliminated }),
  bytes: (_, { storedEntries }) => 8 * storedEntries,
  factorPart(arena, analysis, [matrix]) {
    const factor = new CholeskyFactor(arena, analysis, matrix, { packed: true, signed: true });
    return factor.nullPivots.length > 0 ? undefined : unpivotedPart(factor);
  },
  factorSeparators(arena, analysis, [matrix], updates) {
    const factor = new CholeskyFactor(arena, analysis, matrix, { updates, signed: true });
    return factor.nullPivots.length > 0 ? undefined : factor;
  },
  layOutSeparators(arena, analysis, [matrix], updates) {
    const factor = new CholeskyFactor(arena, analysis, matrix, { updates, deferred: true });
    const original = pick(matrix.diagonal(arena).view, analysis.order.view);
    return {
      panels: { analysis: analysis.toData(), values: factor.values, original },
      complete: (flipped) => Object.assign(factor, { flipped }),
    };
  },
};

export const SINGLE: PartMethod = {
  analyze: UNPIVOTED.analyze,
  bytes: (_, { storedEntries }) => 4 * storedEntries,
  factorPart(arena, analysis, [matrix]) {
    const factor = new SingleCholesky(arena, analysis, matrix, { packed: true });
    return factor.isSound ? unpivotedPart(factor) : undefined;
  },
  factorSeparators(arena, analysis, [matrix], updates) {
    const factor = new SingleCholesky(arena, analysis, matrix, { updates });
    return factor.isSound ? factor : undefined;
  },
  layOutSeparators(arena, analysis, [matrix], updates) {
    const factor = new SingleCholesky(arena, analysis, matrix, { updates, deferred: true });
    const original = new Float64Array(analysis.size).fill(1);
    return { panels: { analysis: analysis.toData(), values: factor.values, original }, complete: () => factor };
  },
};

export const PIVOTED: PartMethod = {
  analyze(scratch, analyses, sides, eliminated) {
    const [matrix, transposed] = sides;
    const pattern = transposed
      ? BlockMatrix.collect(scratch, 1, (kernels) => kernels.unitePatterns(matrix.record, transposed.record))
      : matrix;
    return analyzeFronts(scratch, analyses, pattern, sides, { eliminated }, true);
  },
  bytes: frontBytes,
  factorPart(arena, analysis, sides) {
    const { record, singular, negatives, rest } = new Fronts(arena, analysis, sides, { partial: true });
    if (singular >= 0) return undefined;
    const { size, eliminatedSize } = analysis;
    const [rows, columns] = [rest?.rows, rest?.columns].map((list) => list?.copy() ?? new Int32Array());
    const solution = arena.doubles(size);
    return {
      delays: rows.length - (size - eliminatedSize),
      negatives,
      complement: rest?.values ?? arena.doubles(0),
      size,
      forward: (x, transpose) =>
        Array.from({ length: x.columns }, (_, j) => {
          arena.kernels.sweepForward(record, false, transpose, x.column(j));
          return pick(x.column(j).view, transpose ? columns : rows);
        }),
      backward: (x, values, transpose) =>
        values.forEach((own, j) => {
          place(own, transpose ? rows : columns, solution.view);
          arena.kernels.sweepBackward(record, false, transpose, x.column(j), solution);
          x.column(j).set(solution);
        }),
    };
  },
  factorSeparators(arena, analysis, sides, complements) {
    const fronts = new Fronts(arena, analysis, sides, { complements });
    if (fronts.singular >= 0) return undefined;
    const b = arena.doubles(complements.reduce((size, { delays }) => size + delays, analysis.size));
    return {
      negatives: fronts.negatives,
      solveMany(columns, count, transpose) {
        for (let j = 0; j < count; j++) {
          const x = columns.part(j * b.length, b.length);
          fronts.solve(b.set(x), x, transpose);
        }
      },
    };
  },
};
