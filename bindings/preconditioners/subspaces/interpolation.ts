// A coarse space that the caller gives by its values at the nodes.
import { Sharding } from "../../distributed/shards/sharding.js";
import { FIXED } from "../../input/problem.js";
import { listAt, startsOf } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import { CoarseLevel } from "../multigrid/coarse-level.js";
import { Prolongator } from "../multigrid/prolongator.js";
import type { RowContext } from "../on-rows.js";

/**
 * Node i takes `values[k]` of the coarse node `columns[k]`, for k from `starts[i]` to `starts[i + 1]`. Each unknown of a
 * node is interpolated by itself.
 */
export interface Interpolation {
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

/** The rows of some nodes. `numbers` renumbers the columns in the order in which they first come up. */
export function selectWeights(
  { starts, columns, values }: Interpolation,
  nodes: Int32Array,
  numbers = new Map<number, number>(),
): Interpolation {
  const own = startsOf(nodes.map((node) => starts[node + 1] - starts[node]));
  const rows = { starts: own, columns: new Int32Array(own[nodes.length]), values: new Float64Array(own[nodes.length]) };
  nodes.forEach((node, i) => {
    for (let k = starts[node], at = own[i]; k < starts[node + 1]; k++, at++) {
      if (!numbers.has(columns[k])) numbers.set(columns[k], numbers.size);
      rows.columns[at] = numbers.get(columns[k])!;
      rows.values[at] = values[k];
    }
  });
  return rows;
}

/** Diagonal blocks, with zeros at the fixed unknowns. */
export function prolongatorOf(arena: Arena, rows: Interpolation, block: number, status: Uint8Array): Prolongator {
  const { starts, columns, values } = rows;
  return arena.scoped((scratch) => {
    const blocks = scratch.doubles(values.length * block ** 2);
    const entries = blocks.view;
    for (let i = 0; i < status.length; i++) {
      const node = Math.floor(i / block);
      for (let k = starts[node]; k < starts[node + 1] && status[i] !== FIXED; k++)
        entries[k * block ** 2 + (i % block) * (block + 1)] = values[k];
    }
    return Prolongator.rounded(arena, block, block, scratch.ints(starts), scratch.ints(columns), blocks);
  });
}

/** Coarse nodes that reach no free node are left out. With none at all there is no level. */
export async function interpolatedLevel(context: RowContext, given: Interpolation): Promise<CoarseLevel | undefined> {
  const { ranks, layout, matrix, shardData } = context;
  const { sharding, shards, block } = matrix;
  const numbers = new Map<number, number>();
  const all =
    layout && Array.from({ length: sharding.count }, (_, s) => selectWeights(given, listAt(layout.own, s), numbers));
  const { total, own } = await ranks.scatter((rank) => ({
    total: numbers.size,
    own: sharding.shardsOf(rank).map((s) => all![s]),
  }));
  if (total === 0) return undefined;
  const rows = shards.map(({ arena, ownX }, i) =>
    prolongatorOf(arena, own[i], block, shardData[i].piece.status.subarray(0, ownX.length)),
  );
  return CoarseLevel.build(context, matrix, rows, new Sharding(Int32Array.of(0, total), ranks.count), block);
}

/** Smaller weights are rounding noise. */
const NEGLIGIBLE = 1e-9;

/** `row` adds each row's terms. Those of one column are summed. */
export function buildWeights(
  count: number,
  row: (index: number, add: (column: number, value: number) => void) => void,
): Interpolation {
  const starts = new Int32Array(count + 1);
  const [columns, values]: number[][] = [[], []];
  let first = 0;
  const add = (column: number, value: number): void => {
    const at = columns.indexOf(column, first);
    if (at >= 0) values[at] += value;
    else values[columns.push(column) - 1] = value;
  };
  for (let i = 0; i < count; starts[++i] = first) {
    row(i, add);
    for (let k = first; k < columns.length; k++) {
      columns[first] = columns[k];
      values[first] = values[k];
      if (Math.abs(values[k]) > NEGLIGIBLE) first++;
    }
    columns.length = values.length = first;
  }
  return { starts, columns: Int32Array.from(columns), values: Float64Array.from(values) };
}
