import { joinLists, pick, place } from "../linear/lists.js";
import { expandStarts } from "../linear/sparse-matrix.js";
import type { OnRoot, Ranks } from "../parallel/ranks.js";
import type { Doubles } from "../wasm/block.js";
import type { Transfer } from "./system.js";

/** What passes between this rank and another, or itself. */
interface Route {
  rank: number;
  /** Places in this rank's given vector that go there, and places in its local part that come from there. */
  given: Int32Array;
  local: Int32Array;
}

/** For each rank, the unknowns of its given vector, which may repeat, and those of its local part. */
interface Numbering {
  size: number;
  given: Int32Array[];
  local: Int32Array[];
}

function findRoutes({ size, given, local }: Numbering): Route[][] {
  const { starts, items } = joinLists(local);
  const holders = expandStarts(starts);
  // Each unknown's places among all local parts, as a linked list.
  const [heads, links] = [new Int32Array(size).fill(-1), new Int32Array(items.length)];
  items.forEach((unknown, k) => ((links[k] = heads[unknown]), (heads[unknown] = k)));
  const routes = given.map(() => new Map<number, { given: number[]; local: number[] }>());
  const between = (own: number, other: number): { given: number[]; local: number[] } =>
    routes[own].get(other) ?? routes[own].set(other, { given: [], local: [] }).get(other)!;
  given.forEach((unknowns, from) =>
    unknowns.forEach((unknown, place) => {
      for (let k = heads[unknown]; k >= 0; k = links[k]) {
        between(from, holders[k]).given.push(place);
        between(holders[k], from).local.push(k - starts[holders[k]]);
      }
    }),
  );
  return routes.map((own) =>
    Array.from(own, ([rank, lists]) => ({
      rank,
      given: Int32Array.from(lists.given),
      local: Int32Array.from(lists.local),
    })).sort((a, b) => a.rank - b.rank),
  );
}

/** A transfer straight from rank to rank. Sums run in rank order, and so do not depend on where a run of terms is cut. */
export class RoutedVectors implements Transfer {
  private constructor(
    private readonly ranks: Ranks,
    private readonly routes: Route[],
    private readonly givenLength: number,
  ) {}

  static async build(ranks: Ranks, numbering: OnRoot<Numbering>): Promise<RoutedVectors> {
    const all = numbering && findRoutes(numbering);
    const { routes, length } = await ranks.scatter((rank) => ({
      routes: all![rank],
      length: numbering!.given[rank].length,
    }));
    return new RoutedVectors(ranks, routes, length);
  }

  async distribute(given: Float64Array | undefined, local: Doubles): Promise<void> {
    const replies = await this.exchange((route) => pick(given!, route.given));
    const sums = local.fill(0).view;
    this.routes.forEach(({ local: places }, position) => {
      const terms = replies[position];
      for (let k = 0; k < places.length; k++) sums[places[k]] += terms[k];
    });
  }

  async collect(local: Doubles): Promise<Float64Array> {
    const replies = await this.exchange((route) => pick(local.view, route.local));
    const values = new Float64Array(this.givenLength);
    this.routes.forEach((route, position) => place(replies[position], route.given, values));
    return values;
  }

  private exchange(valuesFor: (route: Route) => Float64Array): Promise<Float64Array[]> {
    const { ranks, routes } = this;
    return ranks.exchange(
      routes.map(({ rank }) => rank),
      (position) => valuesFor(routes[position]),
    );
  }
}
