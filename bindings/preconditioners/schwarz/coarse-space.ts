// The reduced GDSW coarse space (Dohrmann and Widlund, SIAM J. Sci. Comput. 39, 2017, option 1): the near-null space
// under a partition of unity on the interface, extended into the subdomains with least energy.
import { interleaveModes, modeCount } from "../../input/modes.js";
import { requireRegular } from "../../distributed/pivots.js";
import type { RowLayout } from "../../distributed/shards/row-layout.js";
import type { Shard } from "../../distributed/shards/sharded-matrix.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import { joinLists, listAt, listCount, type Lists, listsOf, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { factorStored } from "../direct/factor-stored.js";
import { CoarseLevel } from "../multigrid/coarse-level.js";
import { Prolongator } from "../multigrid/prolongator.js";
import type { Ingredients } from "../sharded-method.js";

/** What one shard knows of the coarse nodes. */
interface Corners {
  /** Those that reach into its subdomain. */
  nodes: Int32Array;
  /** For each of its own nodes and ghosts on that subdomain's interface, the places in `nodes` of those that share it. */
  sharing: Lists;
}

/** Whether the ascending list `inner` lies within the ascending list `outer`. */
function isWithin(inner: Int32Array, outer: Int32Array): boolean {
  let found = 0;
  for (const item of outer) if (item === inner[found]) found++;
  return found === inner.length;
}

/**
 * A subdomain is a shard with the nodes of earlier shards that touch it, so subdomains meet in one layer of nodes.
 * Coarse nodes are the interface classes whose subdomains no other class has all of. Each class belongs in equal
 * shares to those that have all of its own.
 */
function findCorners(arena: Arena, layout: RowLayout): { total: number; shards: Corners[] } {
  const { positions, sharding } = layout;
  const shards = Array.from(sequence(sharding.count));
  const closures = shards.map((s) => layout.within(s, 1).filter((node) => positions[node] < sharding.firsts[s + 1]));
  const { starts, items } = joinLists(closures);
  const found = arena.collect((kernels) =>
    kernels.classifyInterface(sharding.count, arena.ints(starts), arena.ints(items), positions.length),
  );
  const [sharers, members] = [listsOf(found[0], found[1]), listsOf(found[2], found[3])];
  const classes = Array.from(sequence(listCount(sharers)));
  const classesOf: number[][] = shards.map(() => []);
  const classOf = new Int32Array(positions.length).fill(-1);
  for (const c of classes) {
    for (const s of listAt(sharers, c)) classesOf[s].push(c);
    for (const node of listAt(members, c)) classOf[node] = c;
  }
  const covering = classes.map((c) =>
    classesOf[sharers.items[sharers.starts[c]]].filter((other) => isWithin(listAt(sharers, c), listAt(sharers, other))),
  );
  const numbers = new Map(classes.filter((c) => covering[c].length === 1).map((c, number) => [c, number]));
  return {
    total: numbers.size,
    shards: shards.map((s) => {
      const corners = classesOf[s].filter((c) => numbers.has(c));
      const places = new Map(
        classesOf[s].map((c) => [c, covering[c].map((other) => corners.indexOf(other)).filter((k) => k >= 0)]),
      );
      return {
        nodes: Int32Array.from(corners, (c) => numbers.get(c)!),
        sharing: joinLists(Array.from(layout.within(s), (node) => places.get(classOf[node]) ?? [])),
      };
    }),
  };
}

function extendCorners(
  ingredients: Ingredients,
  i: number,
  { nodes, sharing }: Corners,
  definite: boolean,
): Prolongator {
  const {
    matrix: { shards, symmetric, block },
    nearNull,
    analyses,
  } = ingredients;
  const { arena, matrix, owned, globalUnknown }: Shard = shards[i];
  const { modes, status } = nearNull[i];
  const width = modeCount(modes);
  return arena.scoped((scratch) => {
    const { kernels } = scratch;
    const interior = sequence(owned).filter((node) => sharing.starts[node] === sharing.starts[node + 1]);
    const inner = matrix.extract(scratch, { rows: interior });
    const factor = factorStored(scratch, inner, analyses, { symmetric, definite });
    requireRegular(factor, (local) => globalUnknown(interior[Math.floor(local / block)] * block + (local % block)));
    const whole = symmetric ? matrix.expandSymmetric(scratch) : matrix;
    const coupling = whole.extract(scratch, {
      rows: interior,
      columnMap: sequence(matrix.rows),
      columnCount: matrix.rows,
    });
    const [starts, items] = [scratch.ints(sharing.starts), scratch.ints(sharing.items)];
    const values = interleaveModes(scratch, modes, status);
    const traces = scratch.doubles(items.length * block * width);
    kernels.shareModes(matrix.rows, starts, block * width, values, traces);
    const boundary = scratch.record("Blocks", {
      rows: matrix.rows,
      height: block,
      width,
      starts,
      columns: items,
      values: traces,
    });
    const extension = scratch.doubles(inner.size * nodes.length * width);
    kernels.interiorLoads(coupling.record, boundary, nodes.length, extension);
    factor.solveMany(extension, nodes.length * width);
    const rows = scratch.collect<[Ints, Ints, Doubles]>(() =>
      kernels.joinExtension(boundary, owned, nodes.length, scratch.ints(nodes), interior.length, extension),
    );
    return Prolongator.rounded(arena, block, width, ...rows);
  });
}

export async function buildCoarseSpace(ingredients: Ingredients, definite: boolean): Promise<CoarseLevel> {
  const { ranks, workspace, layout, matrix, nearNull } = ingredients;
  const all = layout && workspace.home.scoped((scratch) => findCorners(scratch, layout));
  const { total, width, corners } = await ranks.scatter((rank) => ({
    total: all!.total,
    width: modeCount(nearNull[0].modes),
    corners: matrix.sharding.shardsOf(rank).map((s) => all!.shards[s]),
  }));
  const rows: Prolongator[] = [];
  await matrix.forEach((_, i) => void rows.push(extendCorners(ingredients, i, corners[i], definite)));
  return CoarseLevel.build(ingredients, matrix, rows, new Sharding(Int32Array.of(0, total), ranks.count), width);
}
