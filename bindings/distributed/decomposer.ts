import type { Problem } from "../input/problem.js";
import { AnalysisCache } from "../linear/analysis.js";
import { listCount } from "../linear/lists.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Workspace } from "../wasm/workspace.js";
import type { Context } from "./context.js";
import { InterfaceSpace } from "./interface-space.js";
import type { Layout, Topology } from "./layout.js";
import type { PartitionRequest } from "./partition.js";
import { SUBDOMAIN_BYTES_PER_UNKNOWN } from "./root-source.js";
import type { Source } from "./source.js";
import { Subdomain } from "./subdomain.js";
import { Substructures } from "./substructures.js";

/** Pivoted factors have two triangles, and double precision. */
const PIVOTED_GROWTH = 3;

/** Cuts a problem into subdomains and assembles them, for any method that iterates on their interface. */
export class Decomposer {
  readonly analyses: AnalysisCache;
  layout: OnRoot<Layout>;
  subdomainCount = 0;
  private readonly workspace: Workspace;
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

  /** Frees the last call's subdomains. The interiors are not yet factored. */
  async decompose(source: Source): Promise<{ topology: Topology; structures: Substructures }> {
    const { arena, workspace, subdomainArenas } = this;
    const { ranks, report } = this.context;
    for (const old of [arena, ...subdomainArenas]) old.clear();
    ranks.clock.enter("partition");
    report?.("partition", 0);
    const local = await source.subdomains(this.requestFor);
    const { topology } = local;
    this.layout = local.layout;
    this.subdomainCount = listCount(topology.classes);
    const space = new InterfaceSpace(arena, ranks, topology);
    // Boxes come in about 27 patterns, by the sides of the domain that they touch.
    this.analyses.uses = topology.regular ? Math.max(1, topology.classes.starts.length / 27) : 1;

    ranks.clock.enter("assemble");
    const subdomains: Subdomain[] = [];
    for (const [i, data] of local.subdomains.splice(0).entries()) {
      const bytes = data.piece.status.length * SUBDOMAIN_BYTES_PER_UNKNOWN * (data.hints.pivoted ? PIVOTED_GROWTH : 1);
      subdomains.push(new Subdomain((subdomainArenas[i] ??= workspace.arena(bytes)), data));
      await ranks.pause();
    }
    ranks.clock.enter("factor");
    return { topology, structures: await Substructures.build(space, subdomains, local) };
  }

  dispose(): void {
    this.analyses.dispose();
    this.workspace.dispose();
  }
}
