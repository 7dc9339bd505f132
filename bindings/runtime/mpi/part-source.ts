import type { Context } from "../../distributed/context.js";
import { Layout, subdomainDataOn } from "../../distributed/layout.js";
import type { PartitionRequest } from "../../distributed/partition.js";
import { RootSource } from "../../distributed/root-source.js";
import { RowLayout, type RowRequest } from "../../distributed/shards/row-layout.js";
import { Sharding } from "../../distributed/shards/sharding.js";
import type { LocalRows, LocalSubdomains, Source, WholeSource } from "../../distributed/source.js";
import type { Transfer } from "../../distributed/system.js";
import { modeCount } from "../../input/modes.js";
import { fixedNodes, type Problem } from "../../input/problem.js";
import { indicesOf, joinLists, listCount, pick, place, startsOf, unknownsOf } from "../../linear/lists.js";
import { type Joined, joinSubdomains } from "./classes.js";
import { joinFragments } from "./fragments.js";
import type { SharedNodes } from "./shared-nodes.js";
import { fetchSurroundings } from "./surroundings.js";

/** Between a rank's caller and the local part on the given `unknowns`, which lacks some shared ones unless it is `complete`. */
function partVectors(shared: SharedNodes, block: number, unknowns: Int32Array, complete: boolean): Transfer {
  return {
    distribute: async (given, local) => void pick(await shared.sum(given!, block), unknowns, local.view),
    async collect(local) {
      const values = new Float64Array(shared.numbers.length * block);
      place(local.view, unknowns, values);
      return complete ? values : shared.sum(values, block);
    },
  };
}

/** A problem of which each rank has brought a part, and cuts that part itself. */
export class PartSource implements Source {
  /** With `regular`, the caller vouches that the given parts are boxes of a grid. */
  constructor(
    private readonly context: Context,
    private readonly shared: SharedNodes,
    private readonly regular: boolean,
    readonly problem: Problem | undefined = undefined,
    private readonly layouts: { rows?: RowLayout; subdomains?: Layout; joined?: Joined; whole?: RootSource } = {},
  ) {}

  with(problem: Problem | undefined): PartSource {
    return new PartSource(this.context, this.shared, this.regular, problem, this.layouts);
  }

  /** A node's row goes to the lowest rank that has the node. */
  async rows(requestFor: (problem: Problem) => RowRequest): Promise<LocalRows> {
    const { shared, layouts } = this;
    const { ranks, workspace } = this.context;
    const request = requestFor(this.problem!);
    const rounds = Math.max(request.overlap + 1, request.depth ?? 0);
    const { problem, numbers, owners } = await fetchSurroundings(ranks, this.problem!, shared, rounds);
    const { block, symmetric } = problem;
    const fixed = fixedNodes(problem);
    const foreign = Uint8Array.from(owners, (owner, node) => Number(owner !== ranks.index && !fixed[node]));
    const count = Math.min(request.count, shared.owned.filter((node) => !fixed[node]).length);
    if (count > 0)
      layouts.rows ??= workspace.home.scoped(
        (scratch) => new RowLayout(scratch, problem, { ...request, count }, foreign),
      );
    const layout = layouts.rows;
    const own = layout?.own ?? joinLists([]);

    const cuts = await ranks.allGather({
      sizes: own.starts.subarray(1).map((end, s) => end - own.starts[s]),
      modeCount: layout ? modeCount(problem.modes) : 0,
    });
    const firsts = startsOf(joinLists(cuts.map(({ sizes }) => sizes)).items);
    const sharding = new Sharding(firsts, startsOf(cuts.map(({ sizes }) => sizes.length)));
    const first = sharding.firstNode(ranks.index);
    const positions = layout?.positions.map((position) => first + position) ?? new Int32Array(owners.length);
    const ghosts = indicesOf(foreign, 1);
    const wanted = cuts.map((_, rank) => ghosts.filter((node) => owners[node] === rank));
    const requests = await ranks.allToAll((rank) => pick(numbers, wanted[rank]));
    const replies = await ranks.allToAll((rank) =>
      Int32Array.from(requests[rank], (number) => positions[shared.nodeOf(number)]),
    );
    wanted.forEach((nodes, rank) => nodes.forEach((node, k) => (positions[node] = replies[rank][k])));

    const shards = Array.from({ length: listCount(own) }, (_, s) => layout!.shardData(problem, s, false, positions));
    return {
      sharding,
      shards,
      block,
      symmetric,
      modeCount: Math.max(...cuts.map((cut) => cut.modeCount)),
      vectors: partVectors(shared, block, unknownsOf(own.items, block), false),
      inspect: async (work) => (layout && work({ problem, own, positions })) ?? shards.map(() => undefined),
    };
  }

  async subdomains(request: (problem: Problem) => PartitionRequest): Promise<LocalSubdomains> {
    const { shared, layouts } = this;
    const { ranks, workspace } = this.context;
    const problem = this.problem!;
    const { size, block, dimension, bending, symmetric } = problem;
    if (size > 0)
      layouts.subdomains ??= workspace.home.scoped((scratch) => new Layout(scratch, problem, request(problem), 1));
    const pieces = layouts.subdomains?.subdomainData(problem, 0).map(({ piece }) => piece) ?? [];
    const regular = this.regular || (layouts.subdomains?.topology.regular ?? true);
    const own = pieces.map(({ nodes }) => nodes);
    const { topology, subdomains, nodes } = (layouts.joined ??= await joinSubdomains(
      workspace.home,
      ranks,
      shared,
      own,
      { block, dimension, bending, regular },
    ));
    return {
      topology,
      subdomains: subdomains.map((one, s) => subdomainDataOn(problem, one.nodes, one.interiorNodes, pieces[s].source)),
      symmetric,
      vectors: partVectors(shared, block, unknownsOf(nodes, block), true),
    };
  }

  async whole(): Promise<WholeSource> {
    const { context, shared, layouts } = this;
    const own = this.problem!;
    const all = await context.ranks.gather({ problem: own, numbers: shared.numbers });
    const joined = all && joinFragments(own, shared, all.slice(1));
    const unknowns = joined?.maps.map((nodes) => unknownsOf(nodes, own.block));
    return (layouts.whole ??= new RootSource(context, undefined)).with(joined?.problem, { unknowns });
  }
}
