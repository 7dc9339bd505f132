// Overlapping Schwarz from the assembled matrix. Toselli and Widlund, Domain Decomposition Methods, 2005, chapters 2
// and 3; the restricted form is from Cai and Sarkis, SIAM J. Sci. Comput. 21, 1999.
import { requireRegular } from "../../decomposition/pivots.js";
import type { RowLayout } from "../../decomposition/shards/row-layout.js";
import { Shard, ShardedMatrix } from "../../decomposition/shards/sharded-matrix.js";
import { Sharding } from "../../decomposition/shards/sharding.js";
import type { Operator } from "../../krylov/contract.js";
import { type KrylovSettings, needsSymmetry } from "../../krylov/iterate.js";
import { Ranks } from "../../parallel/ranks.js";
import { factorStored } from "../direct/factor-stored.js";
import { buildCycle, levelModes } from "../multigrid/multigrid.js";
import type { Ingredients, Preconditioner, Preconditioning } from "../sharded-method.js";
import { buildCoarseSpace } from "./coarse-space.js";

export const SCHWARZ_VARIANTS = ["additive", "restricted", "multiplicative"] as const;

export interface SchwarzSettings {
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

/** Coarse functions on a tiny support can depend on each other. A pivot below this gives such a one a spring. */
const DEPENDENT_PIVOT = 1e-10;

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
  const covered: Uint8Array[] = [];
  return Array.from({ length: layout.sharding.count }, (_, s) => {
    const reach = layout.within(s, overlap + 1);
    let colour = covered.findIndex((marks) => !reach.some((node) => marks[node]));
    if (colour < 0) colour = covered.push(new Uint8Array(layout.positions.length)) - 1;
    for (const node of layout.within(s)) covered[colour][node] = 1;
    return colour;
  });
}

async function build(
  ingredients: Ingredients,
  { variant = "additive", overlap = 1, local, levels }: SchwarzSettings,
  definite: boolean,
): Promise<Preconditioner> {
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
  const [spare, residual] = [space.arena.doubles(space.size), space.arena.doubles(space.size)];

  ranks.clock.enter("coarse");
  report?.("coarse", 0);
  const level = levels === 1 ? undefined : await buildCoarseSpace(ingredients, definite);
  const coarseSolver = level?.factor({ definite, pivotTolerance: DEPENDENT_PIVOT }, true);
  /** z ← z + Φ A₀⁻¹ Φᵀ r. */
  const addCoarse: Operator = async (r, z) => {
    if (!level) return;
    await matrix.forEach(({ ownY }, i) => level.restrict(i, ownY.set(matrix.partOf(r, i))));
    await level.solve(coarseSolver!);
    await matrix.forEach(({ ownX }, i) => {
      level.prolong(i, ownX.set(matrix.partOf(z, i)));
      matrix.partOf(z, i).set(ownX);
    });
  };

  let stages: Operator[];
  if (variant === "multiplicative") {
    const all = layout && colourShards(layout, overlap);
    const colours = await ranks.scatter(() => all!);
    const own = matrix.sharding.shardsOf(ranks.index).map((s) => colours[s]);
    const sweep = [...new Set(colours)].map((colour): Operator => {
      const chosen = own.map((other) => other === colour);
      return (r, z) => addLocal(r, z, chosen);
    });
    // The way back makes the product symmetric.
    stages = definite ? [...sweep, addCoarse, ...sweep.toReversed()] : [addCoarse, ...sweep];
  } else if (variant === "restricted") stages = level ? [addCoarse, addLocal] : [addLocal];
  else stages = [async (r, z) => (await addLocal(r, z), addCoarse(r, z))];

  const apply: Operator = async (r, z) => {
    await stages[0](r, z.fill(0));
    for (const stage of stages.slice(1)) {
      await matrix.multiply(z, residual);
      space.combine(1, r, -1, residual);
      await stage(residual, z);
    }
  };
  return { apply, levels: level ? 2 : 1 };
}

export function schwarzPreconditioning(krylov: KrylovSettings, settings: SchwarzSettings): Preconditioning {
  const { subdomains, overlap = 1, variant, local } = settings;
  return {
    krylov,
    request: ({ size, dimension }) => ({
      count:
        subdomains ?? Math.max(2, Math.round(size / (local === "multigrid" ? 30_000 : dimension === 2 ? 3000 : 1600))),
      overlap,
      depth: variant === "multiplicative" ? overlap + 1 : overlap,
    }),
    build: (ingredients) => build(ingredients, settings, needsSymmetry(krylov)),
  };
}
