// Finding the point of some cells that is nearest to a given one.
import { CELL_TYPES, type CellBlock, type CellType } from "../mesh/mesh.js";
import { cross, distance, dot3 } from "../mesh/points.js";
import { referenceCell } from "../mesh/reference-cells.js";
import type { Arena } from "../wasm/arena.js";
import type { Basis } from "./lagrange.js";
import { basisOf } from "./shapes.js";

const [MOST_ITERATIONS, LEAF_CELLS] = [30, 8];
/** A curved cell may bulge beyond the box of its nodes, by this fraction of that box at most. */
const BULGE = 0.15;

export interface Location {
  nodes: Int32Array;
  /** The shape functions there. */
  weights: number[];
  point: number[];
  distance: number;
  /** The diagonal of the cell's bounding box. */
  size: number;
}

interface Shape {
  basis: Basis;
  centre: number[];
  clamp: (local: number[]) => number[];
}

interface Box {
  low: number[];
  high: number[];
}

type Cell = Box & { shape: Shape; nodes: Int32Array; size: number };

/** The nearest point whose coordinates are not negative and sum to at most 1. */
function ontoSimplex(local: number[]): number[] {
  const sorted = [...local].sort((a, b) => b - a);
  let [shift, sum] = [0, -1];
  sorted.forEach((x, k) => (shift = Math.max(shift, (sum += x) / (k + 1))));
  return local.map((x) => Math.max(0, x - shift));
}

function shapeOf(arena: Arena, type: CellType): Shape {
  const { family, simplex, nodes } = referenceCell(type);
  const within = (x: number, most = 1): number => Math.max(0, Math.min(most, x));
  const clamp = (local: number[]): number[] => {
    if (simplex) return ontoSimplex(local);
    if (family === "wedge") return [...ontoSimplex(local.slice(0, 2)), within(local[2])];
    return local.map((x, axis) => within(x, family === "pyramid" && axis < 2 ? 1 - within(local[2]) : 1));
  };
  const centre = nodes[0].map((_, axis) => nodes.reduce((sum, node) => sum + node[axis], 0) / nodes.length);
  return { basis: basisOf(arena, type), centre, clamp };
}

/** The least-squares coefficients of a vector in one, two or three tangents. */
function inTangents(tangents: number[][], vector: number[]): number[] {
  const [a, b, c = b && cross(a, b)] = tangents;
  if (!b) return [dot3(a, vector) / dot3(a, a)];
  const volume = dot3(a, cross(b, c));
  return [cross(b, c), cross(c, a), cross(a, b)].slice(0, tangents.length).map((dual) => dot3(dual, vector) / volume);
}

/** Gauss-Newton, held within the reference cell. */
function locateIn(points: Float64Array, { shape, nodes, size }: Cell, target: number[]): Location {
  const combine = (weights: number[]): number[] =>
    target.map((_, i) => weights.reduce((sum, weight, a) => sum + weight * points[3 * nodes[a] + i], 0));
  let local = shape.centre;
  for (let iteration = 0, change = 1; ; iteration++) {
    const weights = shape.basis(local);
    const point = combine(weights);
    if (!(change > 1e-12) || iteration === MOST_ITERATIONS)
      return { nodes, weights, point, size, distance: distance(point, target) };
    const tangents = local.map((_, axis) => combine(shape.basis(local, axis)));
    const step = inTangents(
      tangents,
      target.map((x, i) => x - point[i]),
    );
    const next = shape.clamp(local.map((x, axis) => x + (step[axis] || 0)));
    change = Math.max(...next.map((x, axis) => Math.abs(x - local[axis])));
    local = next;
  }
}

function gapTo({ low, high }: Box, point: number[]): number {
  return Math.hypot(...point.map((x, i) => Math.max(0, low[i] - x, x - high[i])));
}

/** A box that splits its cells in two when a search first reaches it. */
class Branch implements Box {
  readonly low = [Infinity, Infinity, Infinity];
  readonly high = [-Infinity, -Infinity, -Infinity];
  private halves: Branch[] | undefined;

  constructor(private readonly cells: Cell[]) {
    for (const { low, high } of cells) {
      for (let i = 0; i < 3; i++) {
        this.low[i] = Math.min(this.low[i], low[i]);
        this.high[i] = Math.max(this.high[i], high[i]);
      }
    }
  }

  get children(): (Branch | Cell)[] {
    const { cells } = this;
    if (cells.length <= LEAF_CELLS) return cells;
    if (this.halves) return this.halves;
    const spans = this.high.map((x, i) => x - this.low[i]);
    const axis = spans.indexOf(Math.max(...spans));
    cells.sort((a, b) => a.low[axis] + a.high[axis] - b.low[axis] - b.high[axis]);
    return (this.halves = [cells.slice(0, cells.length >> 1), cells.slice(cells.length >> 1)].map(
      (half) => new Branch(half),
    ));
  }
}

/** Returns a search over the cells, which gives nothing only if there are none. */
export function locator(
  arena: Arena,
  points: Float64Array,
  blocks: CellBlock[],
): (point: number[]) => Location | undefined {
  const shapes: Partial<Record<CellType, Shape>> = {};
  const cells: Cell[] = [];
  for (const { type, nodes: all } of blocks) {
    const [shape, count] = [(shapes[type] ??= shapeOf(arena, type)), CELL_TYPES[type].nodes];
    const bulge = referenceCell(type).degree > 1 ? BULGE : 0;
    for (let at = 0; at < all.length; at += count) {
      const nodes = all.subarray(at, at + count);
      const [low, high] = [Math.min, Math.max].map((extreme) =>
        [0, 1, 2].map((i) =>
          nodes.reduce((bound, node) => extreme(bound, points[3 * node + i]), points[3 * nodes[0] + i]),
        ),
      );
      const size = distance(low, high);
      cells.push({
        shape,
        nodes,
        size,
        low: low.map((x) => x - bulge * size),
        high: high.map((x) => x + bulge * size),
      });
    }
  }
  const root = new Branch(cells);
  return (point) => {
    let best: Location | undefined;
    const visit = (box: Branch | Cell): void => {
      if (best && (best.distance <= 1e-12 * best.size || gapTo(box, point) >= best.distance)) return;
      if (box instanceof Branch) {
        const offCentre = ({ low, high }: Box): number =>
          distance(
            point,
            low.map((x, i) => (x + high[i]) / 2),
          );
        return [...box.children].sort((a, b) => offCentre(a) - offCentre(b)).forEach(visit);
      }
      const found = locateIn(points, box, point);
      if (!best || found.distance < best.distance) best = found;
    };
    visit(root);
    return best;
  };
}
