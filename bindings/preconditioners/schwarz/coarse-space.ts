// The reduced GDSW coarse space (Dohrmann and Widlund, SIAM J. Sci. Comput. 39, 2017, option 1): the near-null space
// under a partition of unity on the interface, extended into the subdomains with least energy.
import { classify } from "../../distributed/layout.js";
import { locate } from "../../distributed/piece.js";
import { requireRegular } from "../../distributed/pivots.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import { interleaveModes } from "../../input/modes.js";
import { joinLists, listAt, listCount, type Lists, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { factorStored } from "../direct/factor-stored.js";
import { CoarseLevel } from "../multigrid/coarse-level.js";
import { Prolongator } from "../multigrid/prolongator.js";
import type { RowContext } from "../on-rows.js";

/** What one shard knows of the coarse nodes. */
interface Corners {
  /** Those that reach into its subdomain. */
  nodes: Int32Array;
  /** The nodes on that subdomain's interface, by their positions in the sharding. */
  boundary: Int32Array;
  /** For each of those, the places in `nodes` of the coarse nodes that share it. */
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
 * shares to those that have all of its own. `earlier` has each shard's nodes of earlier shards.
 */
function findCorners(arena: Arena, sharding: Sharding, earlier: Int32Array[]): { total: number; shards: Corners[] } {
  const shards = Array.from(sequence(sharding.count));
  const { starts, items } = joinLists(earlier);
  const onInterface = Int32Array.from(new Set(items)).sort();
  const borrowed = { starts, items: locate(arena, arena.ints(items), onInterface).copy() };
  const lent: number[][] = shards.map(() => []);
  onInterface.forEach((position, node) => lent[sharding.shardOf(position)].push(node));
  const boundaries = shards.map((s) => joinLists([lent[s], listAt(borrowed, s)]).items);
  const lists = joinLists(boundaries);
  const found = classify(arena, arena.ints(lists.starts), arena.ints(lists.items), onInterface.length);
  const { sharers, classNodes: members } = found;
  const classes = Array.from(sequence(listCount(sharers)));
  const classesOf: number[][] = shards.map(() => []);
  const classOf = new Int32Array(onInterface.length).fill(-1);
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
        boundary: boundaries[s].map((node) => onInterface[node]),
        sharing: joinLists(Array.from(boundaries[s], (node) => places.get(classOf[node])!)),
      };
    }),
  };
}

function extendCorners(context: RowContext, i: number, corners: Corners, definite: boolean): Prolongator {
  const {
    matrix: { shards, symmetric, block, sharding },
    shardData,
    ranks,
    analyses,
  } = context;
  const { arena, matrix, owned, ghosts, globalUnknown } = shards[i];
  const { modes, piece } = shardData[i];
  const { nodes, boundary: positions } = corners;
  const shared = new Map(Array.from(positions, (position, k) => [position, listAt(corners.sharing, k)]));
  const local = [...sequence(owned, sharding.firsts[sharding.firstShard(ranks.index) + i]), ...ghosts];
  const sharing = joinLists(local.map((position) => shared.get(position) ?? []));
  const width = context.modeCount;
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
    const values = interleaveModes(scratch, modes, piece.status);
    const traces = scratch.doubles(items.length * block * width);
    kernels.splitModes(matrix.rows, starts, block * width, values, traces);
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

export async function buildCoarseSpace(context: RowContext, definite: boolean): Promise<CoarseLevel> {
  const { ranks, workspace, matrix, shardData, modeCount: width } = context;
  const { sharding } = matrix;
  const earlier = await ranks.gather(
    sharding.shardsOf(ranks.index).map((s, i) => shardData[i].layers[0].filter((node) => node < sharding.firsts[s])),
  );
  const all = earlier && workspace.home.scoped((scratch) => findCorners(scratch, sharding, earlier.flat()));
  const { total, corners } = await ranks.scatter((rank) => ({
    total: all!.total,
    corners: sharding.shardsOf(rank).map((s) => all!.shards[s]),
  }));
  const rows: Prolongator[] = [];
  await matrix.forEach((_, i) => void rows.push(extendCorners(context, i, corners[i], definite)));
  return CoarseLevel.build(context, matrix, rows, new Sharding(Int32Array.of(0, total), ranks.count), width);
}
