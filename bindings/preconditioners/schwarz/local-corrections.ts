// Local solves on the overlapping shards of the matrix.
import { requireRegular } from "../../distributed/pivots.js";
import type { Operator } from "../../krylov/contract.js";
import { colourSets } from "../../linear/incidence.js";
import { joinLists, sequence } from "../../linear/lists.js";
import type { Doubles } from "../../wasm/block.js";
import { factorStored } from "../direct/factor-stored.js";
import { localSolver } from "../local-solver.js";
import type { RowContext } from "../on-rows.js";
import type { PreconditionerFactory } from "../preconditioner.js";
import type { LocalCorrections } from "./given.js";

function factorShard(
  { matrix: { shards, symmetric }, analyses }: RowContext,
  i: number,
  definite: boolean,
): (x: Doubles) => void {
  const { arena, matrix, globalUnknown } = shards[i];
  const factor = factorStored(arena, matrix, analyses, { symmetric, definite, single: true });
  requireRegular(factor, globalUnknown);
  return (x) => factor.solve(x);
}

/** Subdomains of one colour neither overlap nor touch. Each shard must know one layer beyond its overlap. */
async function colourShards({ ranks, matrix: { sharding }, shardData }: RowContext): Promise<number[]> {
  const all = (await ranks.gather(shardData.map(({ layers }) => layers.slice(-2))))?.flat();
  const { firsts, nodeCount } = sharding;
  const within = (depth: number): Int32Array[] =>
    all!.map((layers, s) => joinLists([sequence(firsts[s + 1] - firsts[s], firsts[s]), layers[depth]]).items);
  const colours = all && colourSets(within(0), within(1), nodeCount);
  return ranks.scatter(() => colours!);
}

/** With the shards as the subdomains. */
export async function shardCorrections(
  context: RowContext,
  local: { name: string } | undefined,
  definite: boolean,
  create: PreconditionerFactory,
): Promise<LocalCorrections> {
  const { matrix, ranks, report } = context;
  const { halo, space } = matrix;
  const solvers: ((x: Doubles) => unknown)[] = [];
  await matrix.forEach(async (_, i) => {
    const exact = !local || local.name === "direct";
    solvers.push(
      exact ? factorShard(context, i, definite) : await localSolver(context, i, (own) => create(own, local)),
    );
    report?.("factor", solvers.length / matrix.shards.length);
  });
  /** z ← z + Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ r over the chosen subdomains. */
  const addLocal = async (r: Doubles, z: Doubles, chosen?: boolean[], restricted = false): Promise<void> => {
    await halo.fetch(r);
    await matrix.forEach(async ({ x, ownX }, i) => {
      if (chosen && !chosen[i]) return void halo.locals[i].fill(0);
      matrix.localize(r, i);
      await solvers[i](x);
      halo.locals[i].set(x.part(ownX.length));
      space.arena.kernels.addScaled(ownX.length, 1, matrix.partOf(spare, i).set(ownX), matrix.partOf(z, i));
    });
    if (!restricted) await halo.addInto(z);
  };
  const spare = space.arena.doubles(space.size);
  return {
    all: addLocal,
    restricted: (r, z) => addLocal(r, z, undefined, true),
    async sweep() {
      const colours = await colourShards(context);
      const own = matrix.sharding.shardsOf(ranks.index).map((s) => colours[s]);
      return [...new Set(colours)].map((colour): Operator => {
        const chosen = own.map((other) => other === colour);
        return (r, z) => addLocal(r, z, chosen);
      });
    },
  };
}
