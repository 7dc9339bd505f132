import type { Problem } from "../../input/problem.js";
import { joinLists, listAt } from "../../linear/lists.js";
import type { Ranks } from "../../parallel/ranks.js";
import { cutFragment, type Fragment, joinFragments, termCount } from "./fragments.js";
import type { SharedNodes } from "./shared-nodes.js";

/** A rank's part with the terms of other ranks around it. */
export interface Surroundings extends Fragment {
  /** The lowest rank that has each node. */
  owners: Int32Array;
}

/** Fetches all terms of the whole matrix that touch this rank's own nodes, and in further `rounds` the nodes met so far. */
export async function fetchSurroundings(
  ranks: Ranks,
  problem: Problem,
  shared: SharedNodes,
  rounds: number,
): Promise<Surroundings> {
  const { index } = ranks;
  const local = shared.holders();
  /** By their numbers in the whole problem, the nodes that other ranks have. */
  const holders = new Map(Array.from(local, ([node, own]) => [shared.numbers[node], own]));
  const asked = new Set<number>();
  const sent = new Map<number, Uint8Array>();
  const fragments: Fragment[] = [];
  for (let round = 0; round < rounds; round++) {
    const wanted = Array.from({ length: ranks.count }, (): number[] => []);
    holders.forEach((own, number) => {
      if (asked.has(number) || (round === 0 && own[0] !== index)) return;
      asked.add(number);
      for (const rank of own) if (rank !== index) wanted[rank].push(number);
    });
    const requests = await ranks.allToAll((rank) => Float64Array.from(wanted[rank]));
    const replies = await ranks.allToAll((rank) => {
      if (requests[rank].length === 0) return undefined;
      const touched = new Uint8Array(shared.numbers.length);
      for (const number of requests[rank]) touched[shared.nodeOf(number)] = 1;
      if (!sent.has(rank)) sent.set(rank, new Uint8Array(termCount(problem)));
      const { nodes, ...fragment } = cutFragment({ problem, numbers: shared.numbers }, touched, sent.get(rank)!);
      return { fragment, holders: joinLists(Array.from(nodes, (node) => local.get(node) ?? [index])) };
    });
    for (const reply of replies.filter((own) => own !== undefined)) {
      fragments.push(reply.fragment);
      reply.fragment.numbers.forEach((number, k) => holders.set(number, [...listAt(reply.holders, k)]));
    }
  }
  const joined = joinFragments(problem, shared, fragments);
  return { ...joined, owners: Int32Array.from(joined.numbers, (number) => holders.get(number)?.[0] ?? index) };
}
