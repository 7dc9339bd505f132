// What BDDC keeps continuous: on each interface class, an orthonormal basis of the near-null space there.
import type { Topology } from "../../decomposition/layout.js";
import { MODE_RANK_TOLERANCE } from "../../decomposition/modes.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import type { Arena } from "../../wasm/arena.js";

export const CLASS_KINDS = ["corners", "edges", "faces"] as const;
export type ClassKind = (typeof CLASS_KINDS)[number];

/** The constraints of one class, whose unknowns start at row `start` of the subdomain. */
export interface ClassConstraints {
  start: number;
  basis: DenseMatrix;
}

function kindOf({ sharers, classSizes, block, dimension }: Topology, c: number): ClassKind {
  if (sharers.starts[c + 1] - sharers.starts[c] === 2) return dimension === 2 ? "edges" : "faces";
  return classSizes[c] === block ? "corners" : "edges";
}

/**
 * `extra` has further columns for some classes. Every subdomain of a class does the same arithmetic on the
 * same numbers here, so they agree on its constraints without a message.
 */
export function classConstraints(
  arena: Arena,
  topology: Topology,
  classes: Int32Array,
  modes: DenseMatrix,
  kinds: readonly ClassKind[],
  extra: Map<number, Float64Array>,
): ClassConstraints[] {
  let end = classes.reduce((rest, c) => rest - topology.classSizes[c], modes.rows);
  return Array.from(classes, (c) => {
    const [start, size] = [end, topology.classSizes[c]];
    end += size;
    const count = kinds.includes(kindOf(topology, c)) ? modes.columns : 0;
    const further = extra.get(c) ?? [];
    const candidates = DenseMatrix.zeros(arena, size, count + further.length / size);
    candidates.block(0, 0, size, count).assign(modes.block(start, 0, size, count));
    candidates.values.set(further, count * size);
    return { start, basis: candidates.orthonormalBasis(arena, MODE_RANK_TOLERANCE) };
  });
}
