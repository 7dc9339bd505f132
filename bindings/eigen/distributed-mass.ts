// The mass matrix, spread over the ranks in whatever way a preconditioner has spread the stiffness.
import { Halo } from "../distributed/shards/halo.js";
import { Sharding } from "../distributed/shards/sharding.js";
import type { DistributedSystem } from "../distributed/system.js";
import type { Operator } from "../krylov/contract.js";
import { withMany } from "../krylov/many.js";
import { addManyProducts, type BlockData, BlockMatrix } from "../linear/block-matrix.js";
import { joinLists, sequence, startsOf } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import { findBadMass, indefiniteMassError } from "./mass-check.js";

export interface DistributedMass {
  multiply: Operator;
  diagonal: Doubles;
  /** The problem's number for each local unknown. */
  labels: Ints;
}

/** The chosen rows, with each column at its position. Their entries keep their order, so no sum depends on the ranks. */
function selectRows(matrix: BlockMatrix, rows: Int32Array, positions: Int32Array): BlockData {
  const [from, given, entries] = [matrix.starts.view, matrix.columns.view, matrix.values.view];
  const starts = startsOf(rows.map((row) => (row < 0 ? 0 : from[row + 1] - from[row])));
  const [columns, values] = [new Int32Array(starts[rows.length]), new Float64Array(starts[rows.length])];
  rows.forEach((row, i) => {
    for (let to = starts[i], e = from[row], end = starts[i + 1]; to < end; to++, e++) {
      columns[to] = positions[given[e]];
      values[to] = entries[e];
    }
  });
  return { block: 1, starts, columns, values };
}

/** `load` gives the root the whole matrix, as plain CSR. */
export async function distributeMass(
  arena: Arena,
  { space, vectors }: DistributedSystem,
  load: OnRoot<(arena: Arena) => BlockMatrix>,
): Promise<DistributedMass> {
  const { ranks, size } = space;
  const scratch = arena.child();
  const whole = load?.(scratch);
  const masses = whole?.diagonal(scratch).copy();
  const bad = whole ? findBadMass(masses!, whole) : -1;
  if (bad >= 0) throw indefiniteMassError(bad);
  const numbers = scratch.doubles(size);
  await vectors.distribute(whole && Float64Array.from(sequence(whole.rows, 1)), numbers);
  const labels = Int32Array.from(numbers.view).map((number) => number - 1);

  const all = await ranks.gather(labels);
  const joined = all && joinLists(all);
  const positions = whole && new Int32Array(whole.rows);
  joined?.items.forEach((label, k) => label >= 0 && (positions![label] = k));
  const { firsts, rows } = await ranks.scatter(
    (rank) => ({ firsts: joined!.starts, rows: selectRows(whole!, all![rank], positions!) }),
    ({ rows: { columns, values } }) => [columns.buffer, values.buffer] as ArrayBuffer[],
  );
  scratch.dispose();

  const matrix = BlockMatrix.load(arena, rows);
  const { columns } = matrix;
  const [first, end] = firsts.subarray(ranks.index);
  const [ghosts] = arena.collect((kernels) =>
    kernels.localizeIndices(columns.length, columns, firsts[ranks.count], first, end),
  );
  const halo = await Halo.build(arena, ranks, new Sharding(firsts, ranks.count), [ghosts.copy()], 1);
  const diagonal = arena.doubles(size);
  await vectors.distribute(masses, diagonal);
  const product = async (x: Doubles, y: Doubles, width: number): Promise<void> => {
    const own = arena.child();
    const copies = halo.copiesOf(own, width);
    await halo.fetch(x, copies);
    const local =
      ghosts.length > 0
        ? own
            .room(x.length + copies.all.length)
            .set(x)
            .set(copies.all, x.length)
        : x;
    if (width > 1) addManyProducts(matrix, local, y.fill(0), width);
    else matrix.multiply(local, y);
    own.dispose();
  };
  return { multiply: withMany((x, y) => product(x, y, 1), product), diagonal, labels: arena.ints(labels) };
}
