// An assembled matrix of any symmetry in an engine, from which parts are cut by lists of unknowns.
import { requireRegular } from "../../distributed/pivots.js";
import { checkMatrix } from "../../input/check-source.js";
import { AnalysisCache } from "../../linear/analysis.js";
import { blockDataOf, BlockMatrix } from "../../linear/block-matrix.js";
import type { Factor } from "../../linear/factor.js";
import { sequence } from "../../linear/lists.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { Owner } from "../../owner.js";
import { PhaseClock } from "../../phase-clock.js";
import { factorStored } from "../../preconditioners/direct/factor-stored.js";
import type { Arena } from "../../wasm/arena.js";
import { Workspace } from "../../wasm/workspace.js";

export function requireMatrix(matrix: SparseMatrix): void {
  checkMatrix("The matrix", matrix);
}

export function loadMatrix(arena: Arena, matrix: SparseMatrix): BlockMatrix {
  return BlockMatrix.load(arena, blockDataOf(matrix));
}

/** Some rows with all their columns. */
export function cutRows(arena: Arena, matrix: BlockMatrix, rows: Int32Array): BlockMatrix {
  return matrix.extract(arena, { rows, columnMap: sequence(matrix.rows), columnCount: matrix.rows });
}

/** `names` are the caller's numbers for the unknowns of the part. */
export function factorPart(arena: Arena, part: BlockMatrix, names: Int32Array): Factor {
  const analyses = new AnalysisCache(new PhaseClock(), arena);
  const factor = factorStored(arena, part, analyses, { symmetric: false, definite: false });
  requireRegular(factor, (local) => names[local]);
  return factor;
}

/** Builds a public object in memory of its own, which goes with it. */
export async function owning<Members>(
  name: string,
  build: (arena: Arena, owner: Owner) => Members,
): Promise<Members & Owner["disposal"]> {
  const workspace = await Workspace.open();
  const owner = new Owner(name, () => workspace.dispose());
  return owner.start(async () => ({ ...build(workspace.home, owner), ...owner.disposal }));
}
