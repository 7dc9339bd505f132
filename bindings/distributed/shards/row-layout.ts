// Which nodes each shard owns, and which lie near it. It depends on the problem's pattern alone.
import { selectElements } from "../../input/elements.js";
import { type Modes, restrictModes } from "../../input/modes.js";
import { type ElementSet, fixedNodes, type Problem, summedMatrix } from "../../input/problem.js";
import { indicesOf, joinLists, listAt, listCount, type Lists, listsOf, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Ints } from "../../wasm/block.js";
import { graphOf } from "../partition.js";
import { makePiece, type Piece, selectRows } from "../piece.js";
import { cutNodes, type Groups } from "./cut-nodes.js";

export interface RowRequest {
  count: number;
  /** The layers of ghosts whose couplings to each other count too. With 0 there is one layer, without those. */
  overlap: number;
  /** How many layers of its surroundings each shard must know; by default the overlap. */
  depth?: number;
}

export interface ShardData {
  piece: Piece;
  /** In the numbering of the sharding. */
  ghosts: Int32Array;
  /** The same for the nodes within 1, 2, … layers, as far as the depth that was asked for. */
  layers: Int32Array[];
  modes: Modes;
}

/** For each group, the union of its members' lists, without the items that are `dropped`. */
function unite(arena: Arena, groups: Groups, lists: Groups, dropped: Ints): Groups {
  return arena.collect<Groups>((kernels) =>
    kernels.uniteLists(groups[0].length - 1, ...groups, ...lists, dropped.length, dropped),
  );
}

export class RowLayout {
  /** The own nodes of each shard. */
  readonly own: Lists;
  /** Each node's place among those of all shards. Foreign nodes come after them. */
  readonly positions: Int32Array;
  /** For each number of layers from 1, the nodes of other shards that lie so near to each shard. */
  private readonly layers: Int32Array[][] = [];
  private readonly ghostLayers: number;
  private readonly elementsOf: Lists | undefined;
  private readonly nodesInOrder: Int32Array;

  /** `foreign` marks the nodes that another rank cuts into shards. Here they are only ghosts. */
  constructor(
    scratch: Arena,
    problem: Problem,
    private readonly request: RowRequest,
    foreign?: Uint8Array,
  ) {
    const { count, overlap, depth = overlap } = request;
    const { source } = problem;
    const fixed = fixedNodes(problem);
    const elements = "elements" in source ? source.elements : undefined;
    const lists: Groups = elements
      ? [scratch.ints(elements.starts), scratch.ints(elements.nodes)]
      : graphOf(scratch, problem, !problem.symmetric && (count > 1 || foreign !== undefined));
    const uncut = foreign?.map((mark, node) => mark | fixed[node]) ?? fixed;
    const own = (this.own = scratch.scoped((inner) => cutNodes(inner, problem, uncut, lists, count)));
    const shardCount = listCount(own);
    const order = (this.nodesInOrder = foreign ? joinLists([own.items, indicesOf(foreign, 1)]).items : own.items);
    const positions = (this.positions = new Int32Array(fixed.length));
    for (let k = 0; k < order.length; k++) positions[order[k]] = k;
    this.ghostLayers = Math.max(1, overlap);

    const dropped = scratch.ints(fixed);
    const addLayer = (near: Groups): void => {
      const [starts, items] = unite(scratch, near, lists, dropped).map(({ view }) => view);
      this.layers.push(Array.from({ length: shardCount }, (_, s) => this.others(s, listAt({ starts, items }, s))));
    };
    const load = ({ starts, items }: Lists): Groups => [scratch.ints(starts), scratch.ints(items)];
    if (elements) {
      // The foreign nodes count as one more shard, so that the elements which reach them lie on a border.
      const groups = foreign ? { starts: Int32Array.of(...own.starts, order.length), items: order } : own;
      const [starts, borderStarts, items, borderItems] = scratch.collect((kernels) =>
        kernels.dealLists(lists[0].length - 1, ...lists, fixed.length, listCount(groups), ...load(groups)),
      );
      this.elementsOf = listsOf(starts, items);
      addLayer([borderStarts, borderItems]);
    } else addLayer(load(own));
    const touching = elements && depth > 0 ? elementsTouching(scratch, elements, lists, fixed.length) : undefined;
    for (let layer = 1; layer <= depth; layer++) {
      const members = load(joinLists(Array.from(sequence(shardCount), (s) => this.within(s, layer))));
      const near = touching?.(members) ?? members;
      if (elements && layer === overlap) this.elementsOf = listsOf(...near);
      if (layer < depth) addLayer(near);
    }
  }

  /** A shard's own nodes, and then the others within so many layers of them. */
  within(shard: number, layers = this.ghostLayers): Int32Array {
    return joinLists([listAt(this.own, shard), this.layers[layers - 1][shard]]).items;
  }

  /** What a rank needs to build a shard. `positions` are those in the whole sharding, where ranks cut their own nodes. */
  shardData(problem: Problem, shard: number, remote: boolean, positions = this.positions): ShardData {
    const { source, block } = problem;
    const { overlap, depth = overlap } = this.request;
    const nodes = this.within(shard);
    const own =
      "elements" in source
        ? selectElements(source.elements, listAt(this.elementsOf!, shard), block, remote)
        : selectRows(summedMatrix(problem), problem, nodes, remote);
    const layers = this.layers.map((near) => near[shard].map((node) => positions[node]));
    return {
      piece: makePiece(problem, nodes, own),
      ghosts: layers[this.ghostLayers - 1],
      layers: layers.slice(0, depth),
      modes: restrictModes(problem.modes, nodes, block),
    };
  }

  /** In the order of the sharding, which keeps neighbours together. */
  private others(shard: number, nodes: Int32Array): Int32Array {
    const { positions } = this;
    const [first, end] = this.own.starts.subarray(shard);
    let count = 0;
    for (let k = 0; k < nodes.length; k++)
      if (positions[nodes[k]] < first || positions[nodes[k]] >= end) nodes[count++] = positions[nodes[k]];
    return nodes
      .subarray(0, count)
      .sort()
      .map((position) => this.nodesInOrder[position]);
  }
}

/** A function from groups of nodes to the elements that touch each group. */
function elementsTouching(
  arena: Arena,
  { nodes }: ElementSet,
  lists: Groups,
  nodeCount: number,
): (groups: Groups) => Groups {
  const count = lists[0].length - 1;
  const inverse: Groups = [arena.ints(nodeCount + 1), arena.ints(nodes.length)];
  arena.kernels.invertLists(count, ...lists, nodeCount, ...inverse);
  const none = arena.ints(count);
  return (groups) => unite(arena, groups, inverse, none);
}
