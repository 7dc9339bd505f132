// The interface classes of subdomains that the ranks bring themselves. Ranks learn of all classes, but not of their nodes.
import { classesOfRank, classify, type Topology } from "../../distributed/layout.js";
import type { Classification } from "../../distributed/own-classes.js";
import { invertLists } from "../../linear/incidence.js";
import { joinLists, listAt, listCount, sequence, startsOf } from "../../linear/lists.js";
import type { Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { SharedNodes } from "./shared-nodes.js";

/** The topology of all subdomains, and the nodes of this rank's. */
export interface Joined {
  topology: Topology;
  /** Each subdomain's interior nodes and then those of its classes; and how many are interior. */
  subdomains: { nodes: Int32Array; interiorNodes: number }[];
  /** All interiors, and then the classes that this rank has. */
  nodes: Int32Array;
}

/** This rank's classes and interiors, among its own subdomains, which count from `first`, and those that touch them. */
async function classifyOwn(
  arena: Arena,
  own: Int32Array[],
  first: number,
  shared: SharedNodes,
): Promise<Classification> {
  const { ascending } = shared;
  const holders = invertLists(arena, joinLists(own), ascending.length);
  const theirs = await shared.swap((nodes) =>
    joinLists(Array.from(nodes, (node) => listAt(holders, node).map((s) => first + s))),
  );
  const members = new Map(own.map((nodes, s) => [first + s, Array.from(nodes)]));
  shared.common.forEach((nodes, k) =>
    nodes.forEach((node, at) => {
      for (const s of listAt(theirs[k], at)) (members.get(s) ?? members.set(s, []).get(s)!).push(node);
    }),
  );
  // Ranks number their nodes as they please, and only the whole problem's numbers give an order that all know.
  const places = new Int32Array(ascending.length);
  ascending.forEach((node, place) => (places[node] = place));
  const numbers = [...members.keys()].sort((a, b) => a - b);
  const { starts, items } = joinLists(
    numbers.map((s) => Int32Array.from(members.get(s)!, (node) => places[node]).sort()),
  );
  const found = arena.scoped((scratch) => classify(scratch, scratch.ints(starts), scratch.ints(items), places.length));
  const offset = numbers.indexOf(first);
  return {
    sharers: { ...found.sharers, items: found.sharers.items.map((s) => numbers[s]) },
    classNodes: { ...found.classNodes, items: found.classNodes.items.map((place) => ascending[place]) },
    interiors: joinLists(own.map((_, s) => listAt(found.interiors, offset + s).map((place) => ascending[place]))),
  };
}

/** `own` has the nodes of each of this rank's subdomains. */
export async function joinSubdomains(
  arena: Arena,
  ranks: Ranks,
  shared: SharedNodes,
  own: Int32Array[],
  { block, dimension, bending, regular }: Pick<Topology, "block" | "dimension" | "bending" | "regular">,
): Promise<Joined> {
  const shapes = await ranks.allGather({ count: own.length, regular });
  const firstSubdomains = startsOf(shapes.map(({ count }) => count));
  const first = firstSubdomains[ranks.index];
  const found = await classifyOwn(arena, own, first, shared);
  const classes = Array.from(sequence(listCount(found.sharers)), (c) => ({
    sharers: listAt(found.sharers, c),
    nodes: listAt(found.classNodes, c),
  }));

  // The rank with a class's lowest subdomain announces it.
  const lowest = classes.filter(({ sharers }) => sharers[0] >= first);
  const announced = await ranks.allGather({
    counts: Int32Array.from(lowest, ({ sharers }) => sharers.length),
    sharers: joinLists(lowest.map(({ sharers }) => sharers)).items,
    sizes: Int32Array.from(lowest, ({ nodes }) => nodes.length * block),
  });
  const joined = (key: keyof (typeof announced)[0]): Int32Array =>
    joinLists(announced.map((lists) => lists[key])).items;
  const sharers = { starts: startsOf(joined("counts")), items: joined("sharers") };
  const topology: Topology = {
    block,
    dimension,
    bending,
    regular: shapes.every((shape) => shape.regular),
    sharers,
    classes: invertLists(arena, sharers, firstSubdomains[ranks.count]),
    classSizes: joined("sizes"),
    firstSubdomains,
  };

  const nodesOf = new Map(classes.map((one) => [one.sharers.join(), one.nodes]));
  const withClasses = (inner: Int32Array, numbers: Int32Array): Int32Array =>
    joinLists([inner, ...Array.from(numbers, (c) => nodesOf.get(listAt(sharers, c).join())!)]).items;
  const subdomains = own.map((_, s) => {
    const interior = listAt(found.interiors, s);
    return { nodes: withClasses(interior, listAt(topology.classes, first + s)), interiorNodes: interior.length };
  });
  return { topology, subdomains, nodes: withClasses(found.interiors.items, classesOfRank(topology, ranks.index)) };
}
