import { modeVectors, rigidMotions } from "../input/modes.js";
import { SolverError } from "../errors.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { listAt, pick, place, unknownsOf } from "../linear/lists.js";
import { describeNode } from "../mesh/points.js";
import type { Arena } from "../wasm/arena.js";

export interface Body {
  points: Float64Array;
  coordinates: Float64Array;
  components: number;
  /** The nodes of each cell. */
  starts: Int32Array;
  nodes: Int32Array;
  /** 1 for each fixed unknown. */
  held: Uint8Array;
  /** The motions of a part with these nodes, where they are not the constants or rigid motions of a solid. */
  motionsOf?: (nodes: Int32Array) => Float64Array[];
}

/**
 * The constants or rigid motions that the fixed values leave free on each connected part.
 * A part that the load would set in motion is an error.
 */
export function freeMotions(
  arena: Arena,
  { points, coordinates, components, starts, nodes, held, motionsOf }: Body,
  rhs: Float64Array,
): Float64Array[] {
  const labels = arena.ints(points.length / 3);
  const count = arena.kernels.connectItems(
    starts.length - 1,
    arena.ints(starts),
    arena.ints(nodes),
    labels.length,
    labels,
  );
  const [partStarts, members] = arena.collect((kernels) => kernels.groupByLabel(labels.length, labels, count));
  const parts = { starts: partStarts.copy(), items: members.copy() };
  const found: Float64Array[] = [];
  for (let part = 0; part < count; part++) {
    const unknowns = unknownsOf(listAt(parts, part), components);
    const rows = Int32Array.from(unknowns.keys()).filter((k) => held[unknowns[k]]);
    if (rows.length === unknowns.length) continue;
    arena.scoped((scratch) => {
      const modes =
        motionsOf?.(listAt(parts, part)) ??
        modeVectors(
          components > 1 ? rigidMotions(pick(coordinates, unknowns), components) : { components },
          unknowns.length,
        );
      const atSupports = DenseMatrix.zeros(scratch, rows.length, modes.length);
      modes.forEach((mode, j) => atSupports.column(j).set(pick(mode, rows)));
      const { values, vectors } = atSupports.transposed.times(scratch, atSupports).eigen(scratch);
      const load = pick(rhs, unknowns);
      for (let j = 0; j < modes.length && values[j] <= 1e-14 * values[modes.length - 1]; j++) {
        const motion = load.map((_, k) => modes.reduce((sum, mode, m) => sum + mode[k] * vectors.get(m, j), 0));
        const work = motion.reduce((sum, move, k) => sum + move * load[k], 0);
        if (Math.abs(work) > 1e-9 * load.reduce((sum, force) => sum + Math.abs(force), 0)) {
          const node = unknowns[0] / components;
          const how = rows.length > 0 ? "is not held against every motion" : "is not held by anything";
          const message = `The part with the node at ${describeNode(points, node)} ${how}, and its load is not in balance. Fix a group on it.`;
          throw new SolverError("singular", message, { unknown: unknowns[0] });
        }
        found.push(new Float64Array(rhs.length));
        place(motion, unknowns, found.at(-1)!);
      }
    });
  }
  return found;
}
