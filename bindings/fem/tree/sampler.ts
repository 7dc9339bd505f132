// Functions at the points of a grid in a batch of cells. The basis is applied one axis at a time.
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";
import type { LineRule } from "../line.js";
import { componentsOf, type Spatial } from "../problem.js";
import type { Discretization } from "./discretization.js";
import { Grid, sideRules } from "./grid.js";
import type { TreeSpace } from "./space.js";
import type { Term } from "./terms.js";

export const BATCH = 32;
/** A gradient in elasticity has the most. */
const MOST_ROWS = 9;

type PerCell = (cell: number) => number;

/** Calls `work` with each batch of the cells, and the place at which it starts. */
export function inBatches(cells: Int32Array, work: (batch: Int32Array, first: number) => void): void {
  for (let first = 0; first < cells.length; first += BATCH) work(cells.subarray(first, first + BATCH), first);
}

/** At a high degree, most of each T is zero. */
function spaceRecord(
  arena: Arena,
  { size, nodes, kinds, transforms }: TreeSpace,
  components: number,
): KernelRecord<"TensorSpace"> {
  const rowStarts = [0];
  const columns: number[] = [];
  const entries: number[] = [];
  for (let at = 0; at < transforms.length; rowStarts.push(entries.length)) {
    for (let column = 0; column < size; column++, at++) {
      if (transforms[at] === 0) continue;
      columns.push(column);
      entries.push(transforms[at]);
    }
  }
  return arena.record("TensorSpace", {
    width: BATCH,
    components,
    size,
    nodes: arena.ints(nodes),
    kinds: arena.ints(kinds),
    rowStarts: arena.ints(rowStarts),
    columns: arena.ints(columns),
    entries: arena.doubles(entries),
  });
}

/** Holds a sum of functions with several rows: `begin` it, add to it, and then integrate or read it. */
export class Sampler {
  private readonly samples: Doubles;
  private readonly record: KernelRecord<"TensorSpace">;
  private readonly cells: Ints;
  private readonly scales: Doubles;
  private readonly nodal: Doubles;
  private readonly stages: Doubles[];
  private readonly sums: Doubles;
  private rows = 0;

  constructor(
    private readonly arena: Arena,
    private readonly discretization: Discretization,
  ) {
    const { space, components, rule } = discretization;
    const longest = BATCH * rule.points.length ** space.mesh.dimension;
    this.record = spaceRecord(arena, space, components);
    this.samples = arena.doubles(MOST_ROWS * longest);
    this.cells = arena.ints(BATCH);
    this.scales = arena.doubles(BATCH);
    this.nodal = arena.doubles(BATCH * components * space.size);
    this.stages = [arena.doubles(longest), arena.doubles(longest)];
    this.sums = arena.doubles(BATCH);
  }

  cellGrid(rule: LineRule = this.discretization.rule): Grid {
    const { line, mesh } = this.discretization.space;
    return new Grid(this.arena, line, new Array(mesh.dimension).fill(rule));
  }

  sideGrid(side: number, halves?: number): Grid {
    const { space, rule } = this.discretization;
    return new Grid(this.arena, space.line, sideRules(space.mesh.dimension, rule, side, halves));
  }

  begin(grid: Grid, rows: number): void {
    this.rows = rows;
    this.samples.view.fill(0, 0, rows * grid.count * BATCH);
  }

  /** One row of the sum in place, as [point][cell of the batch]. */
  row(grid: Grid, row: number): Float64Array {
    return this.samples.view.subarray(row * grid.count * BATCH, (row + 1) * grid.count * BATCH);
  }

  /** Adds a caller's function, which has one value for each row. */
  addGiven(name: string, given: Spatial<number | number[]>, grid: Grid, cells: Int32Array): void {
    const { rows } = this;
    const { mesh } = this.discretization.space;
    const { points, count } = grid;
    const samples = this.samples.view;
    if (typeof given !== "function") {
      componentsOf(name, given, rows).forEach((value, row) => {
        for (let at = row * count * BATCH, end = at + count * BATCH; at < end; at++) samples[at] += value;
      });
      return;
    }
    for (let k = 0; k < cells.length; k++) {
      const side = mesh.side(cells[k]);
      const [x, y, z] = [
        mesh.positions[3 * cells[k]],
        mesh.positions[3 * cells[k] + 1],
        mesh.positions[3 * cells[k] + 2],
      ];
      for (let q = 0; q < count; q++) {
        const value = given((x + points[3 * q]) * side, (y + points[3 * q + 1]) * side, (z + points[3 * q + 2]) * side);
        if (rows === 1 && Number.isFinite(value)) samples[q * BATCH + k] += value as number;
        else {
          // The full check allocates, so it sees only what the quick one doubts.
          const plain = Array.isArray(value) && value.length === rows && value.every(Number.isFinite);
          const list = plain ? value : componentsOf(name, value, rows);
          for (let row = 0; row < rows; row++) samples[(row * count + q) * BATCH + k] += list[row];
        }
      }
    }
  }

  /** Adds to each row its terms of the solution `x`, derived in the unit cell's coordinates and scaled in each cell. */
  addSolution(x: Doubles, terms: Term[][], grid: Grid, cells: Int32Array, scale: PerCell): void {
    const { line, size } = this.discretization.space;
    this.select(cells, scale);
    this.arena.kernels.gatherCells(this.record, cells.length, this.cells, this.scales, x, this.nodal);
    const widths = grid.counts.map(() => line.length);
    terms.forEach((own, row) => {
      const target = this.samples.part(row * grid.count * BATCH);
      for (const { factor, component, axes } of own) {
        const tables = grid.tables.map((orders, axis) => orders[Number(axes[0] === axis) + Number(axes[1] === axis)]);
        this.addTensorProduct(factor, tables, grid.counts, widths, this.nodal.part(component * size * BATCH), target);
      }
    });
  }

  /** The integral of the squared sum over the unit cell or side, for each cell of the batch, until the next call. */
  integrateSquares(grid: Grid): Float64Array {
    this.arena.kernels.sumSquares(BATCH, this.rows, grid.count, grid.weights, this.samples, this.sums);
    return this.sums.view;
  }

  /** rhs ← rhs + ∫ sum·φ over cells or sides of the given measure. */
  addMoments(grid: Grid, cells: Int32Array, measure: PerCell, rhs: Doubles): void {
    const { line, size } = this.discretization.space;
    const widths = grid.counts.map(() => line.length);
    this.nodal.fill(0);
    for (let row = 0; row < this.rows; row++) {
      const [source, target] = [this.samples.part(row * grid.count * BATCH), this.nodal.part(row * size * BATCH)];
      this.addTensorProduct(1, grid.moments, widths, grid.counts, source, target);
    }
    this.select(cells, measure);
    this.arena.kernels.scatterCells(this.record, cells.length, this.cells, this.scales, this.nodal, rhs);
  }

  private select(cells: Int32Array, scale: PerCell): void {
    const scales = this.scales.view;
    for (let k = 0; k < cells.length; k++) scales[k] = scale(cells[k]);
    this.cells.set(cells);
  }

  /** target ← target + α (… ⊗ M₁ ⊗ M₀) source, where Mᵢ is rows[i] × columns[i]. */
  private addTensorProduct(
    alpha: number,
    matrices: Doubles[],
    rows: number[],
    columns: number[],
    source: Doubles,
    target: Doubles,
  ): void {
    const { kernels } = this.arena;
    let outer = columns.reduce((product, count) => product * count);
    for (let axis = 0, inner = BATCH; axis < matrices.length; inner *= rows[axis++]) {
      const last = axis === matrices.length - 1;
      const result = last ? target : this.stages[axis];
      outer /= columns[axis];
      kernels.contractAxis(
        outer,
        rows[axis],
        columns[axis],
        inner,
        last ? alpha : 1,
        matrices[axis],
        source,
        last,
        result,
      );
      source = result;
    }
  }
}
