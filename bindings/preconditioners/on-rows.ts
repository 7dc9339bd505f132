import type { Context } from "../distributed/context.js";
import type { RowLayout, RowRequest, ShardData } from "../distributed/shards/row-layout.js";
import { assembleRows, type RowSystem, shardCount } from "../distributed/shards/row-system.js";
import type { ShardedMatrix } from "../distributed/shards/sharded-matrix.js";
import type { LocalRows, Source } from "../distributed/source.js";
import type { Problem } from "../input/problem.js";
import type { Operator } from "../krylov/contract.js";
import { AnalysisCache } from "../linear/analysis.js";
import { listAt, unknownsOf } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Workspace } from "../wasm/workspace.js";
import type { CoarseSpace, Preconditioned, Preconditioner } from "./preconditioner.js";

/** What a preconditioner of the assembled matrix is built from. Its memory goes with `workspace` and the shards' arenas. */
export interface RowContext extends Context {
  matrix: ShardedMatrix;
  system: RowSystem;
  /** What each of this rank's shards was assembled from. It lasts only as long as the set-up. */
  shardData: ShardData[];
  modeCount: number;
  inspect: LocalRows["inspect"];
  analyses: AnalysisCache;
  /** For settings that name nodes of the whole problem. */
  problem: OnRoot<Problem>;
  layout: OnRoot<RowLayout>;
  /** Preconditioners that the one being built uses, and that end with it. */
  inner: Preconditioner[];
}

export interface RowOperator {
  apply: Operator;
  levels: number;
  coarse?: CoarseSpace;
  /** Where they are not the shards. */
  subdomains?: number;
}

export interface RowMethod {
  /** The matrix is taken to be positive definite. */
  definite: boolean;
  /** By default the usual shards, with no overlap. */
  request?(problem: Problem): RowRequest;
  build(context: RowContext): Promise<RowOperator>;
}

export function plainShards({ size }: Problem): RowRequest {
  return { count: shardCount(size), overlap: 0 };
}

/** A preconditioner that is built from the rows of the assembled matrix. */
export class OnRows implements Preconditioner {
  private readonly analyses: AnalysisCache;
  private readonly inner: Preconditioner[] = [];
  private workspace: Workspace | undefined;

  constructor(
    private readonly context: Context,
    private readonly method: RowMethod,
  ) {
    this.analyses = new AnalysisCache(context.ranks.clock);
  }

  async setup(source: Source): Promise<Preconditioned> {
    const { method, analyses, inner } = this;
    const { ranks, report } = this.context;
    this.release();
    const workspace = (this.workspace = this.context.workspace.child());
    const context = { ...this.context, workspace };
    ranks.clock.enter("partition");
    report?.("partition", 0);
    const rows = await source.rows(method.request ?? plainShards);
    const system = await assembleRows(context, rows, method.definite);
    const { shards: shardData, sharding, block, modeCount, layout, inspect } = rows;
    ranks.clock.enter("factor");
    const { problem } = source;
    const parts = { matrix: system.matrix, system, shardData, modeCount, inspect, analyses, problem, layout, inner };
    const { apply, levels, coarse, subdomains = sharding.count } = await method.build({ ...context, ...parts });
    shardData.length = 0;
    return {
      system,
      apply,
      coarse,
      shape: { subdomains, levels },
      subdomains: () =>
        Array.from({ length: sharding.count }, (_, s) => unknownsOf(listAt(layout!.own, s).slice(), block)),
    };
  }

  dispose(): void {
    this.release();
    this.analyses.dispose();
  }

  private release(): void {
    for (const preconditioner of this.inner.splice(0)) preconditioner.dispose();
    this.workspace?.dispose();
  }
}
