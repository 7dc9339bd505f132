// Overlapping Schwarz from the assembled matrix. Toselli and Widlund, Domain Decomposition Methods, 2005, chapters 2
// and 3; the restricted form is from Cai and Sarkis, SIAM J. Sci. Comput. 21, 1999.
import { requireRegular } from "../../distributed/pivots.js";
import type { RowLayout } from "../../distributed/shards/row-layout.js";
import { Shard, ShardedMatrix } from "../../distributed/shards/sharded-matrix.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import type { Operator } from "../../krylov/contract.js";
import { type KrylovSettings, needsSymmetry } from "../../krylov/iterate.js";
import { Ranks } from "../../parallel/ranks.js";
import { factorStored } from "../direct/factor-stored.js";
import { buildCycle, levelModes } from "../multigrid/multigrid.js";
import { type Ingredients, type Preconditioner, type Preconditioning, shardCount } from "../sharded-method.js";
import { coarseCorrection, inTurn } from "../subspaces/corrections.js";
import { colourSets } from "../../linear/incidence.js";
import { interpolatedLevel } from "../subspaces/interpolation.js";
import { buildCoarseSpace } from "./coarse-space.js";
import { givenCorrections, type GivenSpaces, type LocalCorrections } from "./given.js";

export const SCHWARZ_VARIANTS = ["additive", "restricted", "multiplicative"] as const;

export interface SchwarzSettings extends GivenSpaces {
  /** `additive` by default. */
  variant?: (typeof SCHWARZ_VARIANTS)[number];
  /** The layers of nodes that each subdomain takes from its neighbours; 1 by default. */
  overlap?: number;
  /** Solves each subdomain exactly, which is the default, or by one multigrid cycle. */
  local?: "direct" | "multigrid";
  subdomains?: number;
  /** 1 leaves out the coarse space. */
  levels?: number;
}

/** A function that solves in place for the shard's x. */
async function localSolver(
  ingredients: Ingredients,
  i: number,
  local: SchwarzSettings["local"],
  definite: boolean,
): Promise<() => unknown> {
  const {
    matrix: { shards, symmetric, block },
    analyses,
    workspace,
    nearNull,
  } = ingredients;
  const { arena, matrix, x, y, globalUnknown } = shards[i];
  if (local !== "multigrid") {
    const factor = factorStored(arena, matrix, analyses, { symmetric, definite, single: true });
    requireRegular(factor, globalUnknown);
    return () => factor.solve(x);
  }
  const ranks = Ranks.inline();
  const whole = new Shard(arena, matrix, new Int32Array(0), globalUnknown);
  const alone = await ShardedMatrix.build(
    workspace.home,
    ranks,
    new Sharding(Int32Array.of(0, matrix.rows), 1),
    [whole],
    { block, symmetric },
  );
  const { apply } = await buildCycle({ ranks, workspace }, alone, levelModes([nearNull[i]]), {});
  return () => apply(y.set(x), x);
}

/** Subdomains of one colour neither overlap nor touch. */
function colourShards(layout: RowLayout, overlap: number): number[] {
  const within = (layers: number): Int32Array[] =>
    Array.from({ length: layout.sharding.count }, (_, s) => layout.within(s, layers));
  return colourSets(within(overlap), within(overlap + 1), layout.positions.length);
}

/** With the shards as the subdomains. */
async function shardCorrections(
  ingredients: Ingredients,
  { variant, overlap = 1, local }: SchwarzSettings,
  definite: boolean,
): Promise<LocalCorrections> {
  const { matrix, ranks, layout, report } = ingredients;
  const { halo, space } = matrix;
  const solvers: (() => unknown)[] = [];
  await matrix.forEach(async (_, i) => {
    solvers.push(await localSolver(ingredients, i, local, definite));
    report?.("factor", solvers.length / matrix.shards.length);
  });
  /** z ← z + Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ r over the chosen subdomains. */
  const addLocal = async (r: Parameters<Operator>[0], z: typeof r, chosen?: boolean[]): Promise<void> => {
    await halo.fetch(r);
    await matrix.forEach(async ({ x, ownX }, i) => {
      if (chosen && !chosen[i]) return void halo.locals[i].fill(0);
      matrix.localize(r, i);
      await solvers[i]();
      halo.locals[i].set(x.part(ownX.length));
      space.arena.kernels.addScaled(ownX.length, 1, matrix.partOf(spare, i).set(ownX), matrix.partOf(z, i));
    });
    if (variant !== "restricted") await halo.addInto(z);
  };
  const spare = space.arena.doubles(space.size);
  return {
    all: addLocal,
    async sweep() {
      const all = layout && colourShards(layout, overlap);
      const colours = await ranks.scatter(() => all!);
      const own = matrix.sharding.shardsOf(ranks.index).map((s) => colours[s]);
      return [...new Set(colours)].map((colour): Operator => {
        const chosen = own.map((other) => other === colour);
        return (r, z) => addLocal(r, z, chosen);
      });
    },
  };
}

async function build(ingredients: Ingredients, settings: SchwarzSettings, definite: boolean): Promise<Preconditioner> {
  const { matrix, ranks, report } = ingredients;
  const { variant, levels, subspaces, prolongation } = settings;
  const local = await (subspaces ? givenCorrections : shardCorrections)(ingredients, settings, definite);

  ranks.clock.enter("coarse");
  report?.("coarse", 0);
  let level;
  if (levels !== 1 && prolongation) level = await interpolatedLevel(ingredients, prolongation);
  else if (levels !== 1 && !subspaces) level = await buildCoarseSpace(ingredients, definite);
  const addCoarse = coarseCorrection(matrix, level, definite);
  const coarse = level ? [addCoarse] : [];

  let stages: Operator[];
  if (variant === "multiplicative") {
    const sweep = await local.sweep();
    // The way back makes the product symmetric.
    stages = definite ? [...sweep, ...coarse, ...sweep.toReversed()] : [...coarse, ...sweep];
  } else if (variant === "restricted") stages = [...coarse, local.all];
  else stages = [async (r, z) => (await local.all(r, z), addCoarse(r, z))];
  return { apply: inTurn(matrix, stages), levels: level ? 2 : 1, subdomains: subspaces?.length };
}

export function schwarzPreconditioning(krylov: KrylovSettings, settings: SchwarzSettings): Preconditioning {
  const { subdomains, overlap = 1, variant, local } = settings;
  return {
    krylov,
    request: ({ size, dimension }) =>
      settings.subspaces
        ? { count: shardCount(size), overlap: 0 }
        : {
            count:
              subdomains ??
              Math.max(2, Math.round(size / (local === "multigrid" ? 30_000 : dimension === 2 ? 3000 : 1600))),
            overlap,
            depth: variant === "multiplicative" ? overlap + 1 : overlap,
          },
    build: (ingredients) => build(ingredients, settings, needsSymmetry(krylov)),
  };
}
