import { modeBuffers, type Modes } from "../input/modes.js";
import { anchor, assemblePiece, movableBuffers } from "../distributed/piece.js";
import { globalUnknown } from "../distributed/pivots.js";
import type { Problem } from "../input/problem.js";
import { RowLayout, type RowRequest } from "../distributed/shards/row-layout.js";
import { Shard, ShardedMatrix } from "../distributed/shards/sharded-matrix.js";
import { Sharding } from "../distributed/shards/sharding.js";
import { WholeVectors } from "../distributed/whole-vectors.js";
import type { Goal, Operator } from "../krylov/contract.js";
import { iterate, type KrylovSettings } from "../krylov/iterate.js";
import { AnalysisCache } from "../linear/analysis.js";
import { listAt, unknownsOf } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { Context, Method, Solved } from "./method.js";
import { prefaultWorkers } from "./prefault.js";

/** What a preconditioner is built from. Its memory goes with `workspace` and the shards' arenas. */
export interface Ingredients<Extra = unknown> extends Context {
  matrix: ShardedMatrix;
  problem: OnRoot<Problem>;
  layout: OnRoot<RowLayout>;
  vectors: WholeVectors;
  /** The size of each equation. */
  scales: Doubles;
  /** For each shard, on its own nodes and ghosts. */
  nearNull: { modes: Modes; status: Uint8Array }[];
  analyses: AnalysisCache;
  /** This rank's share of what `deal` has worked out. */
  extra: Extra | undefined;
}

export interface Preconditioner {
  apply: Operator;
  levels: number;
  /** Where they are not the shards. */
  subdomains?: number;
}

export interface Preconditioning<Extra = unknown> {
  krylov: KrylovSettings;
  request(problem: Problem): RowRequest;
  /** Further work of the root, which it does while the others still assemble. The result gives the share of a rank. */
  deal?(scratch: Arena, problem: Problem, layout: RowLayout): ((rank: number) => Extra) | undefined;
  build(ingredients: Ingredients<Extra>): Promise<Preconditioner>;
}

/** Smaller shards cut more couplings; larger ones need more scratch, and serve fewer ranks. */
const UNKNOWNS_PER_SHARD = 50_000;

/** A power of two, so that any usual number of ranks gets equal shares. */
export function shardCount(unknowns: number): number {
  return 2 ** Math.max(0, Math.round(Math.log2(unknowns / UNKNOWNS_PER_SHARD)));
}

/** A low estimate of the memory that the matrix and a dozen vectors take. */
function leastBytes({ size, block, dimension = 2 }: Problem): number {
  return size * (6 * block * 3 ** dimension + 96);
}

/** A Krylov method on the assembled matrix, with its rows spread over the ranks. */
export class ShardedMethod implements Method {
  private readonly analyses: AnalysisCache;
  private workspace: Context["workspace"] | undefined;
  private layout: OnRoot<RowLayout>;
  private matrix!: ShardedMatrix;
  private vectors!: WholeVectors;
  private preconditioner!: Preconditioner;
  private scales!: Doubles;
  private input!: Doubles;
  private output!: Doubles;

  constructor(
    private readonly context: Context,
    private readonly preconditioning: Preconditioning,
  ) {
    this.analyses = new AnalysisCache(context.ranks.clock);
  }

  get shape(): Method["shape"] {
    const { subdomains = this.matrix.sharding.count, levels } = this.preconditioner;
    return { subdomains, levels };
  }

  subdomains(): Int32Array[] {
    const { own, sharding } = this.layout!;
    return Array.from({ length: sharding.count }, (_, s) => unknownsOf(listAt(own, s).slice(), this.matrix.block));
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    const { context, preconditioning, analyses } = this;
    const { ranks, report } = context;
    this.workspace?.dispose();
    const workspace = (this.workspace = context.workspace.child());
    const { home } = workspace;
    ranks.clock.enter("partition");
    report?.("partition", 0);
    await prefaultWorkers(context, () => (this.layout ? 0 : leastBytes(problem!)));
    if (problem)
      this.layout ??= home.scoped(
        (scratch) => new RowLayout(scratch, problem, preconditioning.request(problem), ranks.count),
      );
    const { layout } = this;
    const { firsts, share, ...form } = await ranks.scatter(
      (rank) => ({
        firsts: layout!.sharding.firsts,
        share: layout!.shareOf(problem!, rank),
        block: problem!.block,
        symmetric: problem!.symmetric,
      }),
      ({ share }) =>
        share.flatMap(({ piece, modes }) => [
          ...movableBuffers(piece),
          ...modeBuffers(modes),
          piece.nodes.buffer as ArrayBuffer,
        ]),
    );

    ranks.clock.enter("assemble");
    const sharding = new Sharding(firsts, ranks.count);
    const size = (sharding.firstNode(ranks.index + 1) - sharding.firstNode(ranks.index)) * form.block;
    [this.scales, this.input, this.output] = [home.doubles(size), home.doubles(size), home.doubles(size)];
    const shards: Shard[] = [];
    for (const { piece, ghosts } of share) {
      const arena = workspace.arena();
      const { nodes, block } = piece;
      const shard = new Shard(arena, assemblePiece(arena, piece), ghosts, (local) =>
        globalUnknown({ nodes, block }, local),
      );
      // A ghost's diagonal is complete only in an overlap, where it is also the only place that matters.
      if (preconditioning.krylov.name === "cg") arena.kernels.extractDiagonal(shard.matrix.record, shard.y);
      else arena.kernels.equationScales(shard.matrix.record, form.symmetric, shard.y);
      anchor(arena, shard.matrix, piece.status, shard.y);
      shards.push(shard);
      report?.("factor", shards.length / share.length);
      await ranks.pause();
    }
    const extraOf = problem && home.scoped((scratch) => preconditioning.deal?.(scratch, problem, layout!));
    const extra = await ranks.scatter((rank) => extraOf?.(rank));
    const matrix = (this.matrix = await ShardedMatrix.build(home, ranks, sharding, shards, form));
    shards.forEach(({ ownY }, i) => matrix.partOf(this.scales, i).set(ownY));
    const vectors = (this.vectors = new WholeVectors(
      ranks,
      problem && { size: problem.size, rankUnknowns: layout!.rankUnknowns },
    ));
    const nearNull = share.splice(0).map(({ modes, piece: { status } }) => ({ modes, status }));

    ranks.clock.enter("factor");
    const { scales } = this;
    this.preconditioner = await preconditioning.build({
      ...context,
      workspace,
      matrix,
      problem,
      layout,
      vectors,
      scales,
      nearNull,
      analyses,
      extra,
    });
  }

  async solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved> {
    const { matrix, input, output, vectors } = this;
    const preconditioner = this.preconditioner.apply;
    const transposed = { operator: matrix.multiplyTransposed, preconditioner };
    const system = { space: matrix.space, operator: matrix.multiply, preconditioner, transposed };
    await vectors.distribute(rhs, input);
    const outcome = await iterate(this.preconditioning.krylov, system, input, output, goal);
    return { ...outcome, x: await vectors.collect(output) };
  }

  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.apply(this.preconditioner.apply, rhs);
  }

  multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.apply(this.matrix.multiply, x);
  }

  equationScales(): Promise<OnRoot<Float64Array>> {
    return this.vectors.collect(this.scales);
  }

  dispose(): void {
    this.workspace?.dispose();
    this.analyses.dispose();
  }

  private async apply(operator: Operator, vector: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    await this.vectors.distribute(vector, this.input);
    await operator(this.input, this.output);
    return this.vectors.collect(this.output);
  }
}
