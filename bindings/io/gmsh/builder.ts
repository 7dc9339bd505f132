import { SolverError, type Warning } from "../../errors.js";
import { type CellType, type Group, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { IntegerList, Numbering, withRoom } from "../collections.js";
import type { Scanner } from "../scanner.js";
import type { ElementType } from "./element-types.js";

const LISTED_ENTITIES = 8;

interface Block {
  width: number;
  nodes: IntegerList;
  /** Hash chains over the cells, kept only where a format repeats them. */
  chains?: { heads: Int32Array; next: IntegerList };
}

type OpenGroup = Omit<Group, "cells"> & { cells: Map<CellType, IntegerList> };

/** Collects nodes, cells and groups under Gmsh's tags, and numbers them from 0. */
export class MeshBuilder {
  /** By dimension: the tags of the geometric entities that have no cells so far. */
  readonly emptyEntities = [0, 1, 2, 3].map(() => new Set<number>());
  private points = new Float64Array();
  private readonly nodes = new Numbering();
  private readonly blocks = new Map<CellType, Block>();
  private readonly groups = new Map<number, OpenGroup>();
  private readonly cell = new Int32Array(27);

  constructor(private readonly scanner: Scanner) {}

  private get nodeCount(): number {
    return this.nodes.size;
  }

  /** Makes room for a section of nodes, and returns the part of the array that is for their coordinates. */
  reserveNodes(count: number): Float64Array {
    this.nodes.expect(count);
    this.points = withRoom(this.points, 3 * (this.nodeCount + count));
    return this.points.subarray(3 * this.nodeCount);
  }

  addNode(tag: number): void {
    const { nodes, scanner } = this;
    if (nodes.find(tag) >= 0) throw scanner.error(`expected a new node tag, but ${tag} is already defined.`);
    nodes.add(tag, nodes.size, scanner);
  }

  /** Reads a cell's node tags and returns its number in its block; with `merge`, that of an earlier copy if any. */
  addCell({ type, order }: ElementType, readTag: (what: string) => number, merge: boolean): number {
    const { cell } = this;
    const width = order.length;
    for (let i = 0; i < width; i++) {
      const tag = readTag("a node tag");
      cell[i] = this.nodes.find(tag);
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
      .map((group) => ({
        ...group,
        cells: blocks.map(({ type }) => group.cells.get(type)?.distinct() ?? new Int32Array()),
      }));
    const length = 3 * this.nodeCount;
    const mesh = { points: this.points.length > length ? this.points.slice(0, length) : this.points, blocks, groups };
    const warning = this.unsavedCells(meshDimension(mesh));
    return warning ? { ...mesh, warnings: [warning] } : mesh;
  }

  /** Once any physical group exists, Gmsh saves only the cells that are in one. */
  private unsavedCells(saved: number): Warning | undefined {
    // Format 2 lists no entities, but names its groups.
    const emptyGroups = [...this.groups.values()].filter(({ cells }) => cells.size === 0);
    const lacks = (own: number): boolean =>
      this.emptyEntities[own].size > 0 || emptyGroups.some(({ dimension }) => dimension === own);
    // A surface without cells beside others is common as an aid to construction.
    const dimension = [3, 2].find(
      (own) => (own > saved && lacks(own)) || (own === 3 && this.emptyEntities[3].size > 0),
    );
    if (dimension === undefined) return undefined;
    const [kind, tags] = [dimension === 3 ? "Volume" : "Surface", [...this.emptyEntities[dimension]]];
    const listed = tags.slice(0, LISTED_ENTITIES).join(", ") + (tags.length > LISTED_ENTITIES ? ", …" : "");
    const rest = dimension > saved ? `only the cells of dimension ${saved} around it are solved` : "it is left out";
    const message =
      `${this.scanner.name}: the file has a ${kind.toLowerCase()} whose cells were not saved` +
      `${listed && ` (${kind} ${listed})`}, so ${rest}. If that is not meant, put it in a Physical ${kind} and mesh ` +
      `with "gmsh -${dimension}".`;
    return { code: "cellsNotSaved", message };
  }

  /** Compares cells as sets of nodes, since a copy may be reversed. */
  private findOrChain(block: Block, index: number): number {
    const { cell } = this;
    const { width, nodes } = block;
    const { heads, next } = (block.chains ??= {
      heads: new Int32Array(2 * this.nodeCount + 1).fill(-1),
      next: new IntegerList(),
    });
    // Cells that were added without merging are chained now.
    while (next.length < index) {
      const earlier = hashOf(nodes.items, next.length * width, width) % heads.length;
      next.push(heads[earlier]);
      heads[earlier] = next.length - 1;
    }
    const bucket = hashOf(cell, 0, width) % heads.length;
    for (let other = heads[bucket]; other >= 0; other = next.items[other]) {
      if (sameNodes(cell, 0, nodes.items, other * width, width)) return other;
    }
    next.push(heads[bucket]);
    return (heads[bucket] = index);
  }
}

/** The same in any order of the nodes. */
function hashOf(nodes: Int32Array, start: number, width: number): number {
  let hash = 0;
  for (let i = start; i < start + width; i++) hash = (hash + Math.imul(nodes[i] + 0x9e37, 2 * nodes[i] + 0x79b1)) | 0;
  return hash >>> 0;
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
