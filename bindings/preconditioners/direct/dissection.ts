// The top separators of a nested dissection, and the parts that they leave.
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { listAt, listsOf, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ints } from "../../wasm/block.js";

/** In block rows of the matrix. */
export interface Dissection {
  interiors: Int32Array[];
  separators: Int32Array;
  /** The places in `separators` of the nodes that each part touches, ascending. */
  borders: Int32Array[];
}

/** Cuts a symmetric pattern into `count` parts. */
export function dissect(scratch: Arena, matrix: BlockMatrix, count: number): Dissection {
  const { kernels } = scratch;
  const labels = scratch.ints(matrix.rows);
  kernels.cutRows(matrix.record, count, labels);
  const [starts, members] = scratch.collect(() => kernels.groupByLabel(matrix.rows, labels, 2 * count - 1));
  const groups = listsOf(starts, members);
  const separators = groups.items.subarray(groups.starts[count]);
  const inner = scratch.ints(labels.copy().map((label) => Number(label < count)));
  const touched = listsOf(
    ...scratch.collect<[Ints, Ints]>(() =>
      kernels.uniteLists(count, starts, members, matrix.starts, matrix.columns, matrix.rows, inner),
    ),
  );
  const places = new Int32Array(matrix.rows);
  separators.forEach((node, k) => (places[node] = k));
  const parts = Array.from(sequence(count));
  const borders = parts.map((p) =>
    listAt(touched, p)
      .map((node) => places[node])
      .sort(),
  );
  return {
    interiors: parts.map((p) => listAt(groups, p)),
    separators,
    borders,
  };
}
