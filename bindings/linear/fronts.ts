// Multifrontal LDLᵀ or LU of an equilibrated matrix.
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { KernelRecord } from "../wasm/record.js";
import { Analysis, type AnalysisCache, type Shape } from "./analysis.js";
import type { BlockMatrix } from "./block-matrix.js";
import { joinLists } from "./lists.js";

/** Fronts are copied and searched, so a triangle takes about so many times as long as in a Cholesky factor. */
const PIVOTING_EFFORT = 2;
/** Fields that are factored apart have thinner fronts, which repay only below this fraction of the operations. */
const WORTHWHILE = 0.75;

/** A scalar matrix, and its transpose unless it is symmetric. */
export type Sides = [matrix: BlockMatrix, transposed?: BlockMatrix];

/** What a partial factorization leaves to another. The first `delays` of its unknowns found no pivot. */
export interface Complement {
  unknowns: Ints;
  delays: number;
  values: Doubles;
}

/**
 * The fields of a saddle point often meet only through the unknowns with a zero diagonal, as velocities do through the
 * pressure. If those are few and go last, each field fills in by itself. Returns the cheaper of that and `analysis`.
 */
function tryMultipliersLast(arena: Arena, analysis: Analysis, [pruned, transposed]: Sides): Analysis {
  const diagonal = pruned.diagonal(arena).copy();
  const order = analysis.order.copy().subarray(0, analysis.eliminatedSize);
  const multipliers = order.filter((unknown) => diagonal[unknown] === 0);
  const budget = WORTHWHILE * analysis.operations;
  if (multipliers.length === 0 || multipliers.length ** 3 / 3 > budget) return analysis;
  const { items } = joinLists([order.filter((unknown) => diagonal[unknown] !== 0), multipliers]);
  // Which entries are zero can change with the values, so this analysis is not cached.
  const deferred = new Analysis(arena, pruned.symmetrized(arena, transposed), items);
  return deferred.operations < budget ? deferred : analysis;
}

/** An analysis that lasts as long as `scratch`, of a `pattern` that holds the matrix's. */
export function analyzeFronts(
  scratch: Arena,
  analyses: AnalysisCache,
  pattern: BlockMatrix,
  sides: Sides,
  shape?: Shape,
  isSymmetrized = !sides[1],
): Analysis {
  const cached = analyses.analyze(pattern, shape, (sides[1] ? 2 : 1) * PIVOTING_EFFORT, isSymmetrized);
  return tryMultipliersLast(scratch, cached, sides);
}

/** The memory of the factor and of the work on it, unless many pivots are delayed. */
export function frontBytes(arena: Arena, analysis: Analysis, symmetric: boolean): number {
  return arena.scoped((scratch) => {
    const needs = scratch.doubles(2);
    scratch.kernels.workingEntries(analysis.record, symmetric, needs);
    return 8 * ((symmetric ? 1 : 2) * analysis.storedEntries + needs.view[0] + needs.view[1]);
  });
}

export class Fronts {
  readonly record: KernelRecord<"PivotedFactor">;
  /** An unknown for which no pivot was found, or −1. */
  readonly singular: number;
  /** The negative eigenvalues of a symmetric matrix. */
  readonly negatives: number;
  /** What a `partial` factorization has left, if anything: the delayed unknowns, and then the trailing ones. */
  readonly rest: { rows: Ints; columns: Ints; values: Doubles } | undefined;

  constructor(
    arena: Arena,
    analysis: Analysis,
    [matrix, transposed]: Sides,
    { complements = [], partial = false }: { complements?: Complement[]; partial?: boolean } = {},
  ) {
    arena.engine.requireRoom(frontBytes(arena, analysis, !transposed));
    const [record, ...arrays] = arena.scoped((scratch) => {
      const chain = complements.reduce<KernelRecord<"Complement"> | null>(
        (next, own) => scratch.record("Complement", { ...own, next, size: own.unknowns.length }),
        null,
      );
      return arena.collectRecord("PivotedFactor", (kernels) =>
        kernels.factorPivoted(analysis.record, matrix.record, transposed?.record ?? null, chain, partial),
      );
    });
    this.record = record;
    [this.singular, this.negatives] = [record.get("singular"), record.get("negatives")];
    if (!partial || this.singular >= 0 || analysis.size === analysis.eliminatedSize) return;
    const [unknowns, values] = arrays.slice(-2) as unknown as [Ints, Doubles];
    const count = unknowns.length / 2;
    this.rest = { rows: unknowns.part(0, count), columns: unknowns.part(count), values };
  }

  /** x ← A⁻¹b or A⁻ᵀb. Spoils b. */
  solve(b: Doubles, x: Doubles, transpose: boolean): void {
    const { kernels } = b.engine;
    kernels.sweepForward(this.record, false, transpose, b);
    kernels.sweepBackward(this.record, false, transpose, b, x);
  }
}
