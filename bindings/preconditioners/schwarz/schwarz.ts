// Overlapping Schwarz from the assembled matrix. Toselli and Widlund, Domain Decomposition Methods, 2005, chapters 2
// and 3; the restricted form is from Cai and Sarkis, SIAM J. Sci. Comput. 21, 1999.
import { requireRegular } from "../../distributed/pivots.js";
import type { RowRequest } from "../../distributed/shards/row-layout.js";
import type { Problem } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import { colourSets } from "../../linear/incidence.js";
import { joinLists, sequence } from "../../linear/lists.js";
import type { Doubles } from "../../wasm/block.js";
import { atOnce, inTurn } from "../combine.js";
import { factorStored } from "../direct/factor-stored.js";
import { localSolver } from "../local-solver.js";
import { plainShards, type RowContext, type RowMethod, type RowOperator } from "../on-rows.js";
import type { PreconditionerFactory } from "../preconditioner.js";
import { coarseCorrection } from "../subspaces/corrections.js";
import { interpolatedLevel } from "../subspaces/interpolation.js";
import { buildCoarseSpace } from "./coarse-space.js";
import { givenCorrections, type GivenSpaces, type LocalCorrections } from "./given.js";

export const SCHWARZ_VARIANTS = ["additive", "restricted", "multiplicative"] as const;

export interface SchwarzSettings extends GivenSpaces {
  /** `additive` by default. */
  variant?: (typeof SCHWARZ_VARIANTS)[number];
  /** The layers of nodes that each subdomain takes from its neighbours; 1 by default. */
  overlap?: number;
  /** Any method, applied once on each subdomain; by default `direct`. */
  local?: { name: string };
  subdomains?: number;
  /** 1 leaves out the coarse space. */
  levels?: number;
}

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
async function shardCorrections(
  context: RowContext,
  { variant, local }: SchwarzSettings,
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
  const addLocal = async (r: Doubles, z: Doubles, chosen?: boolean[]): Promise<void> => {
    await halo.fetch(r);
    await matrix.forEach(async ({ x, ownX }, i) => {
      if (chosen && !chosen[i]) return void halo.locals[i].fill(0);
      matrix.localize(r, i);
      await solvers[i](x);
      halo.locals[i].set(x.part(ownX.length));
      space.arena.kernels.addScaled(ownX.length, 1, matrix.partOf(spare, i).set(ownX), matrix.partOf(z, i));
    });
    if (variant !== "restricted") await halo.addInto(z);
  };
  const spare = space.arena.doubles(space.size);
  return {
    all: addLocal,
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

async function build(
  context: RowContext,
  settings: SchwarzSettings,
  definite: boolean,
  create: PreconditionerFactory,
): Promise<RowOperator> {
  const { matrix, ranks, report } = context;
  const { variant, levels, subspaces, prolongation } = settings;
  const local = await (subspaces ? givenCorrections : shardCorrections)(context, settings, definite, create);

  ranks.clock.enter("coarse");
  report?.("coarse", 0);
  let level;
  if (levels !== 1 && prolongation) level = await interpolatedLevel(context, prolongation);
  else if (levels !== 1 && !subspaces) level = await buildCoarseSpace(context, definite);
  const addCoarse = coarseCorrection(matrix, level, definite);
  const coarse = level ? [addCoarse] : [];

  let stages: Operator[];
  if (variant === "multiplicative") {
    const sweep = await local.sweep();
    // The way back makes the product symmetric.
    stages = definite ? [...sweep, ...coarse, ...sweep.toReversed()] : [...coarse, ...sweep];
  } else if (variant === "restricted") stages = [...coarse, local.all];
  else stages = [atOnce([local.all, ...coarse])];
  return { apply: inTurn(matrix, stages), levels: level ? 2 : 1, subdomains: subspaces?.length };
}

export function schwarzMethod(settings: SchwarzSettings, definite: boolean, create: PreconditionerFactory): RowMethod {
  const { subdomains, overlap = 1, variant, local, subspaces } = settings;
  const request = ({ size, dimension }: Problem): RowRequest => {
    const unknowns = local?.name === "multigrid" ? 30_000 : dimension === 2 ? 3000 : 1600;
    const count = subdomains ?? Math.max(2, Math.round(size / unknowns));
    return { count, overlap, depth: variant === "multiplicative" ? overlap + 1 : overlap };
  };
  return {
    definite,
    request: subspaces ? plainShards : request,
    build: (context) => build(context, settings, definite, create),
  };
}
