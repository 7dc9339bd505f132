// Quadtrees and octrees on the unit square and cube. A box of level l has side 2⁻ˡ, and its position counts in sides.
import { checkCount, checkIndices, describeValue, invalidInput, type Indices } from "../checks.js";
import { sequence } from "../linear/lists.js";
import { checkDimension } from "./box.js";

/** Positions, with the bits that tell nodes apart, must fit 31 bits. */
export const DEEPEST_LEVEL = 28;
const MOST_CELLS = 2 ** 27;

/** Judges a cell by its lowest corner and its side. */
export type CellTest = (x: number, y: number, z: number, side: number) => boolean;

/** The box at a position, or the leaf above it. `links[box]` is the first of its children, or negative for a leaf. */
function descend(links: Int32Array, level: number, x: number, y: number, z: number): number {
  let box = 0;
  for (let bit = level - 1; bit >= 0 && links[box] > 0; bit--)
    box = links[box] + (((x >> bit) & 1) | (((y >> bit) & 1) << 1) | (((z >> bit) & 1) << 2));
  return box;
}

function isInside(level: number, x: number, y: number, z: number): boolean {
  return (x | y | z) >>> level === 0;
}

/** Along one axis, the parent of the box at `position`, or if `across` the parent's neighbour that the box touches. */
export function besideParent(position: number, across: number): number {
  return (position >> 1) + (across ? 2 * (position & 1) - 1 : 0);
}

/** A tree under refinement, which is balanced after every split. */
class GrowingTree {
  links: Int32Array;
  used: number;

  constructor(
    private readonly children: number,
    links: Int32Array,
  ) {
    this.links = links.slice();
    this.used = links.length;
  }

  /** Children may touch no leaf coarser than their parent, so each box of the level above that touches it splits first. */
  split(level: number, x: number, y: number, z: number): void {
    if (!isInside(level, x, y, z) || this.links[descend(this.links, level, x, y, z)] > 0) return;
    for (let axes = 0; level > 0 && axes < this.children; axes++)
      this.split(level - 1, besideParent(x, axes & 1), besideParent(y, axes & 2), besideParent(z, axes & 4));
    const [first, end] = [this.used, this.used + this.children];
    if (end > this.links.length) {
      const full = this.links;
      this.links = new Int32Array(2 * end).fill(-1);
      this.links.set(full);
    }
    this.links[descend(this.links, level, x, y, z)] = first;
    this.used = end;
  }
}

/**
 * The leaves of a quadtree or octree, in Morton order. Cells that touch, even at a corner alone, differ by one level at
 * most. A mesh never changes: refinement returns a new one.
 */
export class TreeMesh {
  readonly cellCount: number;
  readonly levels: Uint8Array;
  /** x, y and z of each cell's lowest corner, in units of its own side. */
  readonly positions: Int32Array;

  /** Takes `links` over, and marks each leaf in it with the complement of its number. */
  constructor(
    readonly dimension: 2 | 3,
    private readonly links: Int32Array,
  ) {
    const children = 2 ** dimension;
    this.cellCount = links.length - (links.length - 1) / children;
    const levels = (this.levels = new Uint8Array(this.cellCount));
    const positions = (this.positions = new Int32Array(3 * this.cellCount));
    let cell = 0;
    const visit = (box: number, level: number, x: number, y: number, z: number): void => {
      if (links[box] > 0) {
        for (let k = 0; k < children; k++)
          visit(links[box] + k, level + 1, 2 * x + (k & 1), 2 * y + ((k >> 1) & 1), 2 * z + (k >> 2));
        return;
      }
      levels[cell] = level;
      positions[3 * cell] = x;
      positions[3 * cell + 1] = y;
      positions[3 * cell + 2] = z;
      links[box] = ~cell++;
    };
    visit(0, 0, 0, 0, 0);
  }

  side(cell: number): number {
    return 1 / (1 << this.levels[cell]);
  }

  /** The area or volume. */
  measure(cell: number): number {
    const side = this.side(cell);
    return side * side * (this.dimension === 3 ? side : 1);
  }

  /** The cell that covers a box, or −1 if the box is split or lies outside. */
  cellCovering(level: number, x: number, y: number, z: number): number {
    return isInside(level, x, y, z) ? Math.max(-1, ~this.links[descend(this.links, level, x, y, z)]) : -1;
  }

  /** Splits the listed cells, and as few others as keep the balance. */
  refine(cells: Indices): TreeMesh {
    const { levels, positions, dimension } = this;
    const marked = checkIndices("cells", cells, this.cellCount);
    checkSize(this.cellCount + (2 ** dimension - 1) * marked.length);
    const tree = new GrowingTree(2 ** dimension, this.links);
    for (const cell of marked) {
      if (levels[cell] === DEEPEST_LEVEL)
        throw invalidInput(`Cell ${cell} cannot be split: it is on level ${DEEPEST_LEVEL}, the deepest.`);
      tree.split(levels[cell], positions[3 * cell], positions[3 * cell + 1], positions[3 * cell + 2]);
    }
    return new TreeMesh(dimension, tree.links.slice(0, tree.used));
  }

  refineWhere(test: CellTest): TreeMesh {
    if (typeof test !== "function") throw invalidInput(`refineWhere needs a function, but got ${describeValue(test)}.`);
    const { positions } = this;
    return this.refine(
      sequence(this.cellCount).filter((cell) => {
        const side = this.side(cell);
        return test(positions[3 * cell] * side, positions[3 * cell + 1] * side, positions[3 * cell + 2] * side, side);
      }),
    );
  }

  /** The part of each cell when the Z-curve is cut into `count` runs, whose lengths differ by one at most. */
  zCurveParts(count: number): Int32Array {
    const runs = Math.min(checkCount("The number of parts", count, 1), this.cellCount);
    const parts = new Int32Array(this.cellCount);
    const start = (part: number): number => Math.floor((part * parts.length) / runs);
    for (let part = 0; part < runs; part++) parts.fill(part, start(part), start(part + 1));
    return parts;
  }
}

function checkSize(cells: number): void {
  if (cells > MOST_CELLS) throw invalidInput(`${cells} cells are more than a tree mesh can hold, ${MOST_CELLS}.`);
}

export function checkTreeMesh(mesh: TreeMesh): void {
  if (!(mesh instanceof TreeMesh))
    throw invalidInput(`The mesh must come from treeMesh or prescribedMesh, but is ${describeValue(mesh)}.`);
}

/** The unit square or cube in 2^level cells along each side. */
export function treeMesh(dimension: 2 | 3, level: number = 0): TreeMesh {
  checkDimension(dimension);
  const children = 2 ** dimension;
  const cells = children ** checkCount("level", level);
  checkSize(cells);
  const parents = (cells - 1) / (children - 1);
  const links = new Int32Array(parents + cells).fill(-1);
  links.set(sequence(parents, 1, children));
  return new TreeMesh(dimension, links);
}
