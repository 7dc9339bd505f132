// The interface classes of subdomains that the ranks bring themselves. Ranks learn of all classes, but not of their nodes.
import { classesOfRank, Layout, type SubdomainData, type Topology } from "../../distributed/layout.js";
import { restrictModes } from "../../input/modes.js";
import type { PartitionRequest } from "../../distributed/partition.js";
import { makePiece } from "../../distributed/piece.js";
import type { Problem } from "../../input/problem.js";
import { WholeVectors } from "../../distributed/whole-vectors.js";
import { joinLists, listAt, listCount, type Lists, startsOf, unknownsOf } from "../../linear/lists.js";
import type { Dealt } from "../../preconditioners/method.js";
import { invertLists } from "../../linear/incidence.js";
import { Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { SharedNodes } from "./shared-nodes.js";

interface Class {
  sharers: number[];
  nodes: number[];
}

/** This rank's classes by their sharers, and the interior of each of its subdomains, which count from `first`. */
async function classify(
  holders: Lists,
  first: number,
  count: number,
  shared: SharedNodes,
): Promise<{ classes: Map<string, Class>; interiors: number[][] }> {
  const ownSharers = (node: number): number[] => Array.from(listAt(holders, node), (s) => first + s);
  const theirs = await shared.swap((nodes) => joinLists(Array.from(nodes, ownSharers)));
  const abroad = new Map<number, number[]>();
  shared.common.forEach((nodes, k) =>
    nodes.forEach((node, at) => abroad.set(node, [...(abroad.get(node) ?? []), ...listAt(theirs[k], at)])),
  );

  const classes = new Map<string, Class>();
  const interiors = Array.from({ length: count }, (): number[] => []);
  for (let node = 0; node < listCount(holders); node++) {
    const [start, end] = [holders.starts[node], holders.starts[node + 1]];
    if (end - start === 1 && !abroad.has(node)) interiors[holders.items[start]].push(node);
    else if (end > start) {
      const sharers = [...ownSharers(node), ...(abroad.get(node) ?? [])].sort((a, b) => a - b);
      const key = sharers.join();
      if (!classes.has(key)) classes.set(key, { sharers, nodes: [] });
      classes.get(key)!.nodes.push(node);
    }
  }
  // Ranks number their nodes as they please, and only the whole problem's numbers give an order that all know.
  const { numbers } = shared;
  for (const nodes of [...interiors, ...Array.from(classes.values(), ({ nodes }) => nodes)])
    nodes.sort((a, b) => numbers[a] - numbers[b]);
  return { classes, interiors };
}

/** With `regular`, the caller vouches that the given parts are boxes of a grid. */
export async function dealShares(
  arena: Arena,
  ranks: Ranks,
  problem: Problem,
  shared: SharedNodes,
  request: PartitionRequest & { regular: boolean },
): Promise<Dealt> {
  const { size, block, dimension } = problem;
  const layout = size > 0 ? arena.scoped((scratch) => new Layout(scratch, problem, request, 1)) : undefined;
  const pieces = layout?.shareOf(problem, 0).map(({ piece }) => piece) ?? [];
  const shapes = await ranks.allGather({
    count: pieces.length,
    regular: request.regular || (layout?.topology.regular ?? true),
  });
  const firstSubdomains = startsOf(shapes.map(({ count }) => count));
  const first = firstSubdomains[ranks.index];
  const holders = invertLists(arena, joinLists(pieces.map(({ nodes }) => nodes)), size / block);
  const { classes, interiors } = await classify(holders, first, pieces.length, shared);

  // The rank with a class's lowest subdomain announces it.
  const own = [...classes.values()]
    .filter(({ sharers }) => sharers[0] >= first)
    .sort((a, b) => a.sharers[0] - b.sharers[0] || shared.numbers[a.nodes[0]] - shared.numbers[b.nodes[0]]);
  const announced = await ranks.allGather({
    counts: Int32Array.from(own, ({ sharers }) => sharers.length),
    sharers: joinLists(own.map(({ sharers }) => sharers)).items,
    sizes: Int32Array.from(own, ({ nodes }) => nodes.length * block),
  });
  const joined = (key: keyof (typeof announced)[0]): Int32Array =>
    joinLists(announced.map((lists) => lists[key])).items;
  const sharers = { starts: startsOf(joined("counts")), items: joined("sharers") };
  const topology: Topology = {
    block,
    dimension,
    regular: shapes.every(({ regular }) => regular),
    sharers,
    classes: invertLists(arena, sharers, firstSubdomains[ranks.count]),
    classSizes: joined("sizes"),
    firstSubdomains,
  };

  const withClasses = (inner: number[][], numbers: Int32Array): Int32Array =>
    joinLists([...inner, ...Array.from(numbers, (c) => classes.get(listAt(sharers, c).join())!.nodes)]).items;
  const share = pieces.map(({ source }, i): SubdomainData => {
    const nodes = withClasses([interiors[i]], listAt(topology.classes, first + i));
    return {
      piece: makePiece(problem, nodes, source),
      hints: {},
      interiorNodes: interiors[i].length,
      modes: restrictModes(problem.modes, nodes, block),
    };
  });
  // A rank's vectors come from its own caller, as if it were the root of a team of one.
  const rankUnknowns = [unknownsOf(withClasses(interiors, classesOfRank(topology, ranks.index)), block)];
  return { topology, share, whole: new WholeVectors(Ranks.inline(), { size, rankUnknowns }) };
}
