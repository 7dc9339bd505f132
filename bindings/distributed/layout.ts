// Which nodes each subdomain has, how they fall into interface classes, and which rank gets what.
import { selectElements } from "../input/elements.js";
import { type LocalHints, restrictHints } from "../input/hints.js";
import { type Modes, restrictModes } from "../input/modes.js";
import { fixedNodes, type Problem } from "../input/problem.js";
import { invertLists } from "../linear/incidence.js";
import { joinLists, listAt, listCount, type Lists, listsOf, unknownsOf } from "../linear/lists.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import { type Classification, withOwnClasses } from "./own-classes.js";
import { partitionElements, type PartitionRequest } from "./partition.js";
import { makePiece, type Piece } from "./piece.js";

/** What every rank knows of the whole decomposition. A class is the set of nodes shared by the same subdomains. */
export interface Topology {
  block: number;
  dimension: number | undefined;
  bending?: boolean;
  regular: boolean;
  /** The subdomains of each class. Classes are in the order of their lowest subdomain. */
  sharers: Lists;
  /** The classes of each subdomain, ascending. */
  classes: Lists;
  /** The unknowns in each class. */
  classSizes: Int32Array;
  /** Rank r has the subdomains firstSubdomains[r]..firstSubdomains[r + 1]. */
  firstSubdomains: Int32Array;
}

/** A subdomain's nodes are its interior ones, then those of each of its classes. */
export interface SubdomainData {
  piece: Piece;
  interiorNodes: number;
  modes: Modes;
  hints: LocalHints;
}

export function subdomainDataOn(
  problem: Problem,
  nodes: Int32Array,
  interiorNodes: number,
  source: Piece["source"],
): SubdomainData {
  const { block, hints, modes } = problem;
  return {
    piece: makePiece(problem, nodes, source),
    interiorNodes,
    modes: restrictModes(modes, nodes, block),
    hints: hints ? restrictHints(hints, nodes, block) : {},
  };
}

export function classesOfRank({ classes, firstSubdomains }: Topology, rank: number): Int32Array {
  const [first, end] = [classes.starts[firstSubdomains[rank]], classes.starts[firstSubdomains[rank + 1]]];
  return Int32Array.from(new Set(classes.items.subarray(first, end))).sort();
}

/** The interface classes and the interiors, from the nodes of each subdomain. */
export function classify(scratch: Arena, starts: Ints, nodes: Ints, nodeCount: number): Classification {
  const found = scratch.collect((kernels) => kernels.classifyInterface(starts.length - 1, starts, nodes, nodeCount));
  return {
    sharers: listsOf(found[0], found[1]),
    classNodes: listsOf(found[2], found[3]),
    interiors: listsOf(found[4], found[5]),
  };
}

/** Runs of subdomains with about equal numbers of nodes. */
function distributeSubdomains(nodeStarts: Int32Array, rankCount: number): Int32Array {
  const count = nodeStarts.length - 1;
  const firsts = new Int32Array(rankCount + 1).fill(count);
  for (let rank = 0, s = 0; rank < rankCount; rank++) {
    while (s < count && (nodeStarts[s] + nodeStarts[s + 1]) / 2 < (nodeStarts[count] * rank) / rankCount) s++;
    firsts[rank] = s;
  }
  return firsts;
}

/** The root's record of a decomposition. It depends on the problem's pattern alone. */
export class Layout {
  readonly topology: Topology;
  /** For each rank, the unknowns of its interiors and then those of its classes. */
  readonly rankUnknowns: Int32Array[];
  private readonly classNodes: Lists;
  private readonly interiors: Lists;
  private readonly elementsOf: Lists | undefined;

  constructor(scratch: Arena, problem: Problem, request: PartitionRequest, rankCount: number) {
    const { kernels } = scratch;
    const { block, dimension, bending, source, hints = {} } = problem;
    const nodeCount = problem.size / block;
    const fixed = fixedNodes(problem);
    let regular = false;
    let nodeLists: Ints[];
    if ("elements" in source) {
      const [starts, nodes, dropped] = [source.elements.starts, source.elements.nodes, fixed].map((list) =>
        scratch.ints(list),
      );
      const { parts, count, ...shape } = hints.partCount
        ? { parts: scratch.ints(source.elements.parts!), count: hints.partCount, regular: false }
        : partitionElements(scratch, problem, starts, nodes, request);
      const [groupStarts, members] = scratch.collect(() => kernels.groupByLabel(parts.length, parts, count));
      nodeLists = scratch.collect(() =>
        kernels.uniteLists(count, groupStarts, members, starts, nodes, nodeCount, dropped),
      );
      this.elementsOf = listsOf(groupStarts, members);
      regular = shape.regular;
    } else {
      const leading = (unknown: number): boolean => unknown % block === 0 && !fixed[unknown / block];
      const lists = joinLists(source.summands.map(({ toGlobal }) => toGlobal.filter(leading).map((i) => i / block)));
      nodeLists = [scratch.ints(lists.starts), scratch.ints(lists.items)];
    }
    const [starts, nodes] = nodeLists;
    const count = starts.length - 1;
    const { sharers, classNodes, interiors } = withOwnClasses(problem, classify(scratch, starts, nodes, nodeCount));
    this.classNodes = classNodes;
    this.interiors = interiors;
    const bounds = this.classNodes.starts;
    this.topology = {
      block,
      dimension,
      bending,
      regular,
      sharers,
      classes: invertLists(scratch, sharers, count),
      classSizes: bounds.subarray(1).map((end, c) => (end - bounds[c]) * block),
      firstSubdomains: distributeSubdomains(starts.view, rankCount),
    };
    this.rankUnknowns = Array.from({ length: rankCount }, (_, rank) => {
      const [first, end] = this.topology.firstSubdomains.subarray(rank);
      const interior = this.interiors.items.subarray(this.interiors.starts[first], this.interiors.starts[end]);
      return unknownsOf(this.withClasses(interior, classesOfRank(this.topology, rank)), block);
    });
  }

  get subdomainCount(): number {
    return listCount(this.interiors);
  }

  /** The lowest subdomain that has a node which is not fixed. */
  subdomainWith(node: number): number {
    const holder = ({ starts, items }: Lists): number => {
      const at = items.indexOf(node);
      return starts.findIndex((start) => start > at) - 1;
    };
    const inside = holder(this.interiors);
    return inside >= 0 ? inside : listAt(this.topology.sharers, holder(this.classNodes))[0];
  }

  /** The unknowns of each subdomain. */
  subdomains(): Int32Array[] {
    const { classes, block } = this.topology;
    return Array.from({ length: this.subdomainCount }, (_, s) =>
      unknownsOf(this.withClasses(listAt(this.interiors, s), listAt(classes, s)), block),
    );
  }

  /** What a rank needs to build its subdomains. */
  subdomainData(problem: Problem, rank: number): SubdomainData[] {
    const { source, block } = problem;
    const [first, end] = this.topology.firstSubdomains.subarray(rank);
    const sourceOf = (s: number): Piece["source"] => {
      if (!("elements" in source)) return source.summands[s];
      return selectElements(source.elements, listAt(this.elementsOf!, s), block, rank > 0);
    };
    return Array.from({ length: end - first }, (_, i) => {
      const interior = listAt(this.interiors, first + i);
      const nodes = this.withClasses(interior, listAt(this.topology.classes, first + i));
      return subdomainDataOn(problem, nodes, interior.length, sourceOf(first + i));
    });
  }

  private withClasses(interior: Int32Array, classes: Int32Array): Int32Array {
    return joinLists([interior, ...Array.from(classes, (c) => listAt(this.classNodes, c))]).items;
  }
}
