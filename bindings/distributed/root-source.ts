import { modeBuffers, modeCount } from "../input/modes.js";
import type { Problem } from "../input/problem.js";
import { unknownsOf } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Context } from "./context.js";
import type { HeldElements } from "./held-elements.js";
import { Layout } from "./layout.js";
import type { PartitionRequest } from "./partition.js";
import { movableBuffers } from "./piece.js";
import { prefaultWorkers } from "./prefault.js";
import { RoutedVectors } from "./routed-vectors.js";
import { RowLayout, type RowRequest } from "./shards/row-layout.js";
import { Sharding } from "./shards/sharding.js";
import type { LocalRows, LocalSubdomains, WholeSource } from "./source.js";
import type { Transfer } from "./system.js";
import { WholeVectors } from "./whole-vectors.js";

/** About what a subdomain of the usual size needs once it is factored. */
export const SUBDOMAIN_BYTES_PER_UNKNOWN = 3000;

/** What the ranks keep of a problem whose pattern the root has. */
export interface Holdings {
  /** The unknowns of the vectors that each rank brings. */
  unknowns: OnRoot<Int32Array[]>;
  elements?: HeldElements;
}

/** A low estimate of the memory that the rows and a dozen vectors take. */
function leastRowBytes({ size, block, dimension = 2 }: Problem): number {
  return size * (6 * block * 3 ** dimension + 96);
}

/** A problem that the root cuts. The parts do not depend on the number of ranks, so neither does any result. */
export class RootSource implements WholeSource {
  /** Without `holdings`, the root has the values and the vectors too. */
  constructor(
    private readonly context: Context,
    readonly problem: OnRoot<Problem>,
    private readonly holdings?: Holdings,
    private readonly layouts: { rows?: RowLayout; subdomains?: Layout } = {},
  ) {}

  with(problem: OnRoot<Problem>, holdings = this.holdings): RootSource {
    return new RootSource(this.context, problem, holdings, this.layouts);
  }

  async rows(request: (problem: Problem) => RowRequest): Promise<LocalRows> {
    const { context, problem, layouts } = this;
    const { ranks, workspace } = context;
    await prefaultWorkers(context, () => (layouts.rows ? 0 : leastRowBytes(problem!)));
    const layout =
      problem &&
      (layouts.rows ??= workspace.home.scoped((scratch) => new RowLayout(scratch, problem, request(problem))));
    const whole = layout && new Sharding(layout.own.starts, ranks.count);
    const { firsts, ...local } = await ranks.scatter(
      (rank) => ({
        firsts: whole!.firsts,
        shards: whole!.shardsOf(rank).map((s) => layout!.shardData(problem!, s, rank > 0)),
        block: problem!.block,
        symmetric: problem!.symmetric,
        modeCount: modeCount(problem!.modes),
      }),
      ({ shards }) =>
        shards.flatMap(({ piece, modes }) => [
          ...movableBuffers(piece),
          ...modeBuffers(modes),
          piece.nodes.buffer as ArrayBuffer,
        ]),
    );
    await this.holdings?.elements?.fill(local.shards.map(({ piece }) => piece));
    const rankUnknowns =
      whole &&
      Array.from({ length: ranks.count }, (_, rank) =>
        unknownsOf(layout.own.items.subarray(whole.firstNode(rank), whole.firstNode(rank + 1)), local.block),
      );
    return {
      ...local,
      sharding: new Sharding(firsts, ranks.count),
      vectors: await this.vectorsFor(rankUnknowns),
      layout,
      inspect(work) {
        const results = layout && work({ problem, own: layout.own, positions: layout.positions });
        return ranks.scatter((rank) => whole!.shardsOf(rank).map((s) => results?.[s]));
      },
    };
  }

  async subdomains(request: (problem: Problem) => PartitionRequest): Promise<LocalSubdomains> {
    const { context, problem, layouts } = this;
    const { ranks, workspace } = context;
    await prefaultWorkers(context, () => (layouts.subdomains ? 0 : (problem!.size * SUBDOMAIN_BYTES_PER_UNKNOWN) / 4));
    const layout =
      problem &&
      (layouts.subdomains ??= workspace.home.scoped(
        (scratch) => new Layout(scratch, problem, request(problem), ranks.count),
      ));
    const local = await ranks.scatter(
      (rank) => ({
        topology: layout!.topology,
        subdomains: layout!.subdomainData(problem!, rank),
        symmetric: problem!.symmetric,
      }),
      ({ subdomains }) => subdomains.flatMap(({ piece }) => movableBuffers(piece)),
    );
    await this.holdings?.elements?.fill(local.subdomains.map(({ piece }) => piece));
    return { ...local, vectors: await this.vectorsFor(layout?.rankUnknowns), layout };
  }

  async whole(): Promise<RootSource> {
    const { holdings, problem } = this;
    if (!holdings?.elements) return this;
    return this.with(await holdings.elements.gather(problem), { unknowns: holdings.unknowns });
  }

  async vectorsFor(rankUnknowns: OnRoot<Int32Array[]>): Promise<Transfer> {
    const { problem, holdings } = this;
    const { ranks } = this.context;
    if (!holdings) return new WholeVectors(ranks, problem && { size: problem.size, rankUnknowns: rankUnknowns! });
    return RoutedVectors.build(
      ranks,
      problem && { size: problem.size, given: holdings.unknowns!, local: rankUnknowns! },
    );
  }
}
