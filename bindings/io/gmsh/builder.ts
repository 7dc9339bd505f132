import { SolverError } from "../../errors.js";
import type { CellType, Group, Mesh } from "../../mesh/mesh.js";
import type { Scanner } from "../scanner.js";
import type { ElementType } from "./element-types.js";

class IntegerList {
  items = new Int32Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.items.length) {
      const grown = new Int32Array(2 * this.length);
      grown.set(this.items);
      this.items = grown;
    }
    this.items[this.length++] = value;
  }
}

interface Block {
  width: number;
  nodes: IntegerList;
  /** Hash chains over the cells, kept only where a format repeats them. */
  chains?: { heads: Int32Array; next: IntegerList };
}

type OpenGroup = Omit<Group, "cells"> & { cells: Map<CellType, IntegerList> };

function sortedOnce(list: IntegerList | undefined): Int32Array {
  const sorted = list?.items.slice(0, list.length).sort() ?? new Int32Array();
  return sorted.filter((cell, i) => i === 0 || cell !== sorted[i - 1]);
}

/** Collects nodes, cells and groups under Gmsh's tags, and numbers them from 0. */
export class MeshBuilder {
  private points = new Float64Array();
  private nodeCount = 0;
  /** Tags are nearly always dense, so most go in an array (as index + 1), and only outliers in the map. */
  private denseTags = new Int32Array();
  private readonly sparseTags = new Map<number, number>();
  private readonly blocks = new Map<CellType, Block>();
  private readonly groups = new Map<number, OpenGroup>();
  private readonly cell = new Int32Array(27);

  constructor(private readonly scanner: Scanner) {}

  /** Makes room for a section of nodes, and returns the array for their coordinates. */
  reserveNodes(count: number): Float64Array {
    if (this.nodeCount > 0) throw this.scanner.error("expected one $Nodes section, but this is a second.");
    this.denseTags = new Int32Array(2 * count + 1);
    return (this.points = new Float64Array(3 * count));
  }

  addNode(tag: number): number {
    if (this.findNode(tag) >= 0) throw this.scanner.error(`expected a new node tag, but ${tag} is already defined.`);
    if (tag >= 0 && tag < this.denseTags.length) this.denseTags[tag] = this.nodeCount + 1;
    else this.sparseTags.set(tag, this.nodeCount);
    return this.nodeCount++;
  }

  /** Reads a cell's node tags and returns its number in its block; with `merge`, that of an earlier copy if any. */
  addCell({ type, order }: ElementType, readTag: (what: string) => number, merge: boolean): number {
    const { cell } = this;
    const width = order.length;
    for (let i = 0; i < width; i++) {
      const tag = readTag("a node tag");
      cell[i] = this.findNode(tag);
      if (cell[i] < 0) throw this.scanner.error(`expected the tag of a node, but $Nodes defines no node ${tag}.`);
    }
    let block = this.blocks.get(type);
    if (!block) this.blocks.set(type, (block = { width, nodes: new IntegerList() }));
    const count = block.nodes.length / width;
    const index = merge ? this.findOrChain(block, count) : count;
    if (index === count) for (let i = 0; i < width; i++) block.nodes.push(cell[order[i]]);
    return index;
  }

  /** The sign of a physical tag only records an orientation. */
  group(dimension: number, signedTag: number): OpenGroup {
    const tag = Math.abs(signedTag);
    const key = 4 * tag + dimension;
    let group = this.groups.get(key);
    if (!group) this.groups.set(key, (group = { dimension, tag, cells: new Map() }));
    return group;
  }

  addToGroup({ type, dimension }: ElementType, tag: number, cell: number): void {
    const { cells } = this.group(dimension, tag);
    let list = cells.get(type);
    if (!list) cells.set(type, (list = new IntegerList()));
    list.push(cell);
  }

  finish(): Mesh {
    if (this.blocks.size === 0) {
      const message = "expected $Elements with at least one cell, but found none. Mesh the geometry before saving it.";
      throw new SolverError("invalidFile", `${this.scanner.name}: ${message}`);
    }
    const blocks = [...this.blocks].map(([type, { nodes }]) => ({ type, nodes: nodes.items.slice(0, nodes.length) }));
    const groups = [...this.groups.values()]
      .filter(({ cells }) => cells.size > 0)
      .sort((a, b) => a.dimension - b.dimension || a.tag - b.tag)
      .map((group) => ({ ...group, cells: blocks.map(({ type }) => sortedOnce(group.cells.get(type))) }));
    return { points: this.points, blocks, groups };
  }

  private findNode(tag: number): number {
    return tag >= 0 && tag < this.denseTags.length ? this.denseTags[tag] - 1 : (this.sparseTags.get(tag) ?? -1);
  }

  /** Compares cells as sets of nodes, since a copy may be reversed. */
  private findOrChain(block: Block, index: number): number {
    const { cell } = this;
    const { width, nodes } = block;
    const { heads, next } = (block.chains ??= {
      heads: new Int32Array(2 * this.nodeCount + 1).fill(-1),
      next: new IntegerList(),
    });
    let hash = 0;
    for (let i = 0; i < width; i++) hash = (hash + Math.imul(cell[i] + 0x9e37, 2 * cell[i] + 0x79b1)) | 0;
    const bucket = (hash >>> 0) % heads.length;
    for (let other = heads[bucket]; other >= 0; other = next.items[other]) {
      if (sameNodes(cell, 0, nodes.items, other * width, width)) return other;
    }
    next.push(heads[bucket]);
    return (heads[bucket] = index);
  }
}

function covers(a: Int32Array, aStart: number, b: Int32Array, bStart: number, width: number): boolean {
  for (let j = 0; j < width; j++) {
    let i = 0;
    while (i < width && a[aStart + i] !== b[bStart + j]) i++;
    if (i === width) return false;
  }
  return true;
}

/** Both ways, since a collapsed cell names a node twice. */
function sameNodes(a: Int32Array, aStart: number, b: Int32Array, bStart: number, width: number): boolean {
  return covers(a, aStart, b, bStart, width) && covers(b, bStart, a, aStart, width);
}
