// What BDDC keeps continuous: on each interface class, an orthonormal basis of the near-null space there.
import type { Topology } from "../../distributed/layout.js";
import { MODE_RANK_TOLERANCE } from "../../input/modes.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { listAt, listCount, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";

export const CLASS_KINDS = ["corners", "edges", "faces"] as const;
export type ClassKind = (typeof CLASS_KINDS)[number];

/** The constraints of one class, whose unknowns start at row `start` of the subdomain. */
export interface ClassConstraints {
  start: number;
  basis: DenseMatrix;
}

function kindOf({ sharers, classSizes, dimension }: Topology, c: number, nodeSize: number): ClassKind {
  if (sharers.starts[c + 1] - sharers.starts[c] === 2) return dimension === 2 ? "edges" : "faces";
  return classSizes[c] <= nodeSize ? "corners" : "edges";
}

/**
 * Marks the classes of the given kinds, where a node has at most `nodeSize` unknowns; and those of one subdomain, which
 * exist only to be constrained. Subdomains that those leave apart would float in the coarse problem, so further classes
 * join them.
 */
export function constrainedClasses(topology: Topology, kinds: readonly ClassKind[], nodeSize: number): Uint8Array {
  const { sharers, classes, classSizes } = topology;
  const groups = sequence(listCount(classes));
  const groupOf = (s: number): number => {
    while (groups[s] !== s) s = groups[s] = groups[groups[s]];
    return s;
  };
  const join = (c: number): number => {
    const roots = new Set(listAt(sharers, c).map(groupOf));
    for (const root of roots) groups[root] = Math.min(...roots);
    return roots.size;
  };
  const marks = Uint8Array.from(classSizes, (_, c) =>
    Number(listAt(sharers, c).length === 1 || kinds.includes(kindOf(topology, c, nodeSize))),
  );
  if (kinds.length === 0 || !marks.includes(0)) return marks;
  marks.forEach((marked, c) => marked && join(c));
  return marks.map((marked, c) => Number(marked || join(c) > 1));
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
  constrained: Uint8Array,
  extra: Map<number, Float64Array>,
): ClassConstraints[] {
  let end = classes.reduce((rest, c) => rest - topology.classSizes[c], modes.rows);
  return Array.from(classes, (c) => {
    const [start, size] = [end, topology.classSizes[c]];
    end += size;
    const count = constrained[c] ? modes.columns : 0;
    const further = extra.get(c) ?? [];
    const candidates = DenseMatrix.zeros(arena, size, count + further.length / size);
    candidates.block(0, 0, size, count).assign(modes.block(start, 0, size, count));
    candidates.values.set(further, count * size);
    return { start, basis: candidates.orthonormalBasis(arena, MODE_RANK_TOLERANCE) };
  });
}

/** What the constraints measure on each column of `vectors`. */
export function constraintValues(arena: Arena, constraints: ClassConstraints[], vectors: DenseMatrix): DenseMatrix {
  const count = constraints.reduce((sum, { basis }) => sum + basis.columns, 0);
  const values = DenseMatrix.zeros(arena, count, vectors.columns);
  constraints.reduce((row, { start, basis }) => {
    const restricted = vectors.block(start, 0, basis.rows, vectors.columns);
    values.block(row, 0, basis.columns, vectors.columns).addProduct(1, basis.transposed, restricted);
    return row + basis.columns;
  }, 0);
  return values;
}
