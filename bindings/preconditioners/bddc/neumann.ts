// A subdomain's constrained Neumann problem, for loads and solutions on its interface, and the exact ways to solve it.
import { globalUnknown } from "../../distributed/pivots.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { Weights } from "../../distributed/weights.js";
import { Analysis, type AnalysisCache } from "../../linear/analysis.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import type { DenseMatrix } from "../../linear/dense-matrix.js";
import { sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { ConstrainedFactor, type FactorSettings } from "./constrained-factor.js";
import type { ClassConstraints } from "./constraints.js";

export interface ConstrainedProblem {
  readonly constraintCount: number;
  /** Φ*ᵀAΦ, row-major, for the coarse basis Φ, which answers unit constraint values, and the basis Φ* of Aᵀ. */
  readonly coarseMatrix: Float64Array;
  /** Unknowns to constrain as well, because the constraints leave some motion free. Unusable unless this is empty. */
  readonly additionalPrimal: number[];
  /** Starts a solve for the weighted interface residual, and writes its coarse load Φ*ᵀr. */
  begin(residual: Doubles, weights: Weights | undefined, coarseLoad: Float64Array): void;
  /** Ends that solve with the constraints at their coarse values, and writes the weighted interface solution. */
  finish(coarseValues: Float64Array, weights: Weights | undefined, solution: Doubles): void;
}

/** What a definite Neumann problem is set up from. `matrix` is the subdomain's whole one, and its diagonal is spoiled. */
export interface NeumannInput extends FactorSettings {
  subdomain: Subdomain;
  matrix: BlockMatrix;
  modes: DenseMatrix;
  constraints: ClassConstraints[];
  analyses: AnalysisCache;
}

/** `solver` takes its load from the subdomain's `x.boundary`, and leaves its solution there. */
export function weighted(
  { x, y }: Subdomain,
  { constraintCount, coarseMatrix }: ConstrainedFactor,
  additionalPrimal: number[],
  solver: { forward(coarseLoad: Float64Array): void; backward(coarseValues: Float64Array): void },
): ConstrainedProblem {
  return {
    constraintCount,
    coarseMatrix,
    additionalPrimal,
    begin(residual, weights, coarseLoad) {
      if (weights) weights.apply(y.boundary.set(residual), x.boundary, true);
      else x.boundary.set(residual);
      solver.forward(coarseLoad);
    },
    finish(coarseValues, weights, solution) {
      solver.backward(coarseValues);
      weights?.apply(x.boundary, y.boundary);
      solution.set(weights ? y.boundary : x.boundary);
    },
  };
}

/** By a sparse factorization of its own. */
export function sparseNeumann(arena: Arena, { subdomain, analyses, ...input }: NeumannInput): ConstrainedProblem {
  const { x, diagonal, piece } = subdomain;
  const factor = new ConstrainedFactor(arena, {
    ...input,
    diagonal: diagonal.whole.copy(),
    analyze: (shape) => analyses.analyze(input.matrix, shape),
    globalUnknown: (local) => globalUnknown(piece, local),
  });
  return weighted(subdomain, factor, factor.additionalPrimal, {
    forward(coarseLoad) {
      x.interior.fill(0);
      factor.forward(x.whole, coarseLoad);
    },
    backward: (coarseValues) => factor.backward(coarseValues, x.whole),
  });
}

/** By going on with the factorization of the interior, which has left the dense Schur complement `schur`. */
export function condensedNeumann(arena: Arena, input: NeumannInput, schur: DenseMatrix): ConstrainedProblem {
  const { x, diagonal, piece } = input.subdomain;
  const [inside, size] = [x.interior.length, x.boundary.length];
  const factor = arena.scoped((scratch) => {
    const [starts, columns, order] = [
      scratch.ints(sequence(size + 1, 0, size)),
      scratch.ints(size ** 2),
      sequence(size),
    ];
    for (let row = 0; row < size; row++) columns.set(order, row * size);
    const matrix = new BlockMatrix(scratch, 1, starts, columns, scratch.doubles(schur.values));
    return new ConstrainedFactor(arena, {
      matrix,
      diagonal: diagonal.boundary.copy(),
      modes: input.modes.block(inside, 0, size, input.modes.columns),
      constraints: input.constraints.map(({ start, basis }) => ({ start: start - inside, basis })),
      analyze: (shape) => new Analysis(arena, matrix, order, shape),
      globalUnknown: (local) => globalUnknown(piece, inside + local),
      lastTry: input.lastTry,
      single: input.single,
    });
  });
  return weighted(
    input.subdomain,
    factor,
    factor.additionalPrimal.map((local) => inside + local),
    onBoundary(factor, x.boundary),
  );
}

/** Apart from its caller, so that it keeps nothing of the set-up alive. */
function onBoundary(factor: ConstrainedFactor, x: Doubles): Parameters<typeof weighted>[3] {
  return {
    forward: (coarseLoad) => factor.forward(x, coarseLoad),
    backward: (coarseValues) => factor.backward(coarseValues, x),
  };
}
