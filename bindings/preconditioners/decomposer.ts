import { InterfaceSpace } from "../distributed/interface-space.js";
import { Layout, type Topology } from "../distributed/layout.js";
import type { PartitionRequest } from "../distributed/partition.js";
import { movableBuffers } from "../distributed/piece.js";
import type { Problem } from "../input/problem.js";
import { Subdomain } from "../distributed/subdomain.js";
import { Substructures } from "../distributed/substructures.js";
import { WholeVectors } from "../distributed/whole-vectors.js";
import { AnalysisCache } from "../linear/analysis.js";
import { listCount } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Context, Dealt } from "./method.js";
import { prefaultWorkers } from "./prefault.js";

/** About what a subdomain of the usual size needs once it is factored. */
const BYTES_PER_UNKNOWN = 3000;
/** Pivoted factors have two triangles, and double precision. */
const PIVOTED_GROWTH = 3;

/** Cuts a problem into subdomains and assembles them, for any method that iterates on their interface. */
export class Decomposer {
  readonly analyses: AnalysisCache;
  layout: OnRoot<Layout>;
  subdomainCount = 0;
  private readonly workspace: Context["workspace"];
  private readonly arena: Arena;
  /** A subdomain stays in its engine, where its analyses are. */
  private readonly subdomainArenas: Arena[] = [];

  constructor(
    private readonly context: Context,
    private readonly requestFor: (problem: Problem) => PartitionRequest,
  ) {
    this.analyses = new AnalysisCache(context.ranks.clock);
    this.workspace = context.workspace.child();
    this.arena = this.workspace.home;
  }

  /** Frees the last call's subdomains, and keeps its partition. The interiors are not yet factored. */
  async decompose(problem: OnRoot<Problem>): Promise<{ topology: Topology; structures: Substructures }> {
    const { arena, workspace, subdomainArenas } = this;
    const { ranks, report } = this.context;
    for (const old of [arena, ...subdomainArenas]) old.clear();
    ranks.clock.enter("partition");
    report?.("partition", 0);
    const { topology, share, whole } = this.context.dealt ?? (await this.deal(problem));
    this.subdomainCount = listCount(topology.classes);
    const space = new InterfaceSpace(arena, ranks, topology);
    // Boxes come in about 27 patterns, by the sides of the domain that they touch.
    this.analyses.uses = topology.regular ? Math.max(1, topology.classes.starts.length / 27) : 1;

    ranks.clock.enter("assemble");
    const subdomains: Subdomain[] = [];
    for (const [i, data] of share.splice(0).entries()) {
      const bytes = data.piece.status.length * BYTES_PER_UNKNOWN * (data.hints.pivoted ? PIVOTED_GROWTH : 1);
      subdomains.push(new Subdomain((subdomainArenas[i] ??= workspace.arena(bytes)), data));
      await ranks.pause();
    }
    ranks.clock.enter("factor");
    return { topology, structures: new Substructures(ranks, space, subdomains, whole) };
  }

  dispose(): void {
    this.analyses.dispose();
    this.workspace.dispose();
  }

  private async deal(problem: OnRoot<Problem>): Promise<Dealt> {
    const { arena } = this;
    const { ranks } = this.context;
    await prefaultWorkers(this.context, () => (this.layout ? 0 : (problem!.size * BYTES_PER_UNKNOWN) / 4));
    if (problem)
      this.layout ??= arena.scoped((scratch) => new Layout(scratch, problem, this.requestFor(problem), ranks.count));
    const { layout } = this;
    const { topology, share } = await ranks.scatter(
      (rank) => ({ topology: layout!.topology, share: layout!.shareOf(problem!, rank) }),
      ({ share }) => share.flatMap(({ piece }) => movableBuffers(piece)),
    );
    const whole = new WholeVectors(ranks, problem && { size: problem.size, rankUnknowns: layout!.rankUnknowns });
    return { topology, share, whole };
  }
}
