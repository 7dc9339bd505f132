// The Galerkin product PᵀAP within one engine.
import { BlockMatrix } from "../../linear/block-matrix.js";
import { sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";
import type { Prolongator } from "./prolongator.js";

/** What the `owned` rows of a matrix give to PᵀAP, on `count` coarse nodes. */
export function galerkinTerm(
  arena: Arena,
  matrix: BlockMatrix,
  owned: number,
  symmetric: boolean,
  p: Prolongator,
  count: number,
): KernelRecord<"Blocks"> {
  const [starts, columns, values] = arena.collect<[Ints, Ints, Doubles]>((kernels) =>
    kernels.galerkinTerm(matrix.record, owned, symmetric, p.promoted(arena), count),
  );
  return arena.record("Blocks", { rows: count, height: p.width, width: p.width, starts, columns, values });
}

/** The lower triangle of PᵀAP, from that of A. */
export function galerkinProduct(arena: Arena, lower: BlockMatrix, p: Prolongator, count: number): BlockMatrix {
  return arena.scoped((scratch) => {
    const [term, nodes] = [galerkinTerm(scratch, lower, lower.rows, true, p, count), scratch.ints(sequence(count))];
    const [places, values] = scratch.collect<[Ints, Doubles]>((kernels) =>
      kernels.selectEntries(term, nodes, 0, count),
    );
    return BlockMatrix.collect(arena, p.width, (kernels) =>
      kernels.sumEntries(count, p.width, places.length / 2, places, values, true),
    );
  });
}
