import { invalidInput } from "../checks.js";
import { startsOf, unknownsOf, joinLists } from "../linear/lists.js";
import { CELL_TYPES, type CellBlock, cellCount, type Field } from "../mesh/mesh.js";
import type { Elements } from "../solver/system.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { Composites } from "./materials.js";
import { componentsOf, type Spatial } from "./problem.js";
import { tabulate } from "./shapes.js";

const BATCH = 64;

export function describeNode(points: Float64Array, node: number): string {
  return `(${Array.from(points.subarray(3 * node, 3 * node + 3), (x) => Number(x.toPrecision(6))).join(", ")})`;
}

/** Zeros in shared memory where the host has it, so that workers need no copy. */
export function sharedDoubles(length: number): Float64Array {
  return typeof SharedArrayBuffer === "function"
    ? new Float64Array(new SharedArrayBuffer(8 * length))
    : new Float64Array(length);
}

export function elasticFieldsOf(displacement: Float64Array, stress: Float64Array): Field[] {
  const vonMises = new Float64Array(stress.length / 6).map((_, node) => {
    const [xx, yy, zz, xy, yz, xz] = stress.subarray(6 * node, 6 * node + 6);
    return Math.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy ** 2 + yz ** 2 + xz ** 2));
  });
  return [
    { name: "displacement", components: 3, values: displacement },
    { name: "stress", components: 6, values: stress },
    { name: "vonMises", components: 1, values: vonMises },
  ];
}

/** Runs the element kernels over blocks of cells, in batches that stay in cache. */
export class Integrator {
  private readonly points: Doubles;

  constructor(
    private readonly arena: Arena,
    points: Float64Array,
    private readonly components: number,
  ) {
    this.points = arena.doubles(points);
  }

  elements(blocks: CellBlock[], moduli: Float64Array[], composites?: Composites): Elements & { values: Float64Array } {
    const { arena, components, points } = this;
    const sizes = blocks.map(({ type }) => CELL_TYPES[type].nodes * components);
    const values = sharedDoubles(blocks.reduce((sum, block, b) => sum + cellCount(block) * sizes[b] ** 2, 0));
    let used = 0;
    blocks.forEach((block, b) => {
      const { record } = tabulate(arena, block.type, "quadrature");
      const [pairs, matrices] = [arena.doubles(moduli[b]), arena.doubles(BATCH * sizes[b] ** 2)];
      const extra = this.loadComposites(composites, b);
      this.inBatches(block, (first, count, nodes) => {
        const bad = arena.kernels.cellMatrices(
          record,
          count,
          nodes,
          points,
          components,
          pairs.part(2 * first),
          matrices,
        );
        if (bad >= 0) {
          const near = describeNode(points.view, nodes.view[bad * CELL_TYPES[block.type].nodes]);
          throw invalidInput(
            `The ${block.type} cell number ${first + bad}, at ${near}, is degenerate: it is flat or folded.`,
          );
        }
        if (extra)
          arena.kernels.addCompositeTerms(
            record,
            count,
            nodes,
            points,
            components,
            extra.table,
            extra.rows.part(first),
            matrices,
          );
        values.set(matrices.view.subarray(0, count * sizes[b] ** 2), used);
        used += count * sizes[b] ** 2;
      });
    });
    const starts = startsOf(joinLists(blocks.map((block, b) => new Int32Array(cellCount(block)).fill(sizes[b]))).items);
    return { starts, unknowns: unknownsOf(joinLists(blocks.map(({ nodes }) => nodes)).items, components), values };
  }

  /** Adds ∫ load·φ over the cells to `rhs`, and returns their measure. */
  addLoad(name: string, blocks: CellBlock[], load: Spatial<number | number[]>, rhs: Doubles): number {
    const { arena, components } = this;
    let measure = 0;
    for (const block of blocks) {
      const { record, count: perCell } = tabulate(arena, block.type, "quadrature");
      const samples = arena.doubles(4 * BATCH * perCell);
      const varies = typeof load === "function";
      const loads = arena.doubles(varies ? BATCH * perCell * components : componentsOf(name, load, components));
      this.inBatches(block, (_, count, nodes) => {
        arena.kernels.quadraturePoints(record, count, nodes, this.points, samples);
        const at = samples.view;
        for (let k = 0; k < count * perCell; k++) {
          measure += at[4 * k];
          if (varies)
            loads.set(
              componentsOf(name, load(at[4 * k + 1], at[4 * k + 2], at[4 * k + 3]), components),
              k * components,
            );
        }
        arena.kernels.addCellLoads(record, count, nodes, samples, components, loads, varies ? components : 0, rhs);
      });
    }
    return measure;
  }

  /** Displacements, and stresses averaged over the cells at each node. */
  elasticFields(
    blocks: CellBlock[],
    moduli: Float64Array[],
    planeStress: boolean,
    x: Float64Array,
    composites?: Composites,
  ): Field[] {
    const { arena, components, points } = this;
    const nodeCount = points.length / 3;
    const displacement = Float64Array.from({ length: 3 * nodeCount }, (_, i) =>
      i % 3 < components ? x[Math.floor(i / 3) * components + (i % 3)] : 0,
    );
    const [moves, sums] = [arena.doubles(displacement), arena.doubles(7 * nodeCount)];
    blocks.forEach((block, b) => {
      const [{ record }, pairs] = [tabulate(arena, block.type, "nodes"), arena.doubles(moduli[b])];
      const extra = this.loadComposites(composites, b);
      const inside = tabulate(arena, block.type, "quadrature").record;
      this.inBatches(block, (first, count, nodes) => {
        arena.kernels.addNodalStresses(record, count, nodes, points, pairs.part(2 * first), planeStress, moves, sums);
        if (extra)
          arena.kernels.addCompositeStresses(
            inside,
            record,
            count,
            nodes,
            points,
            extra.table,
            extra.rows.part(first),
            planeStress,
            moves,
            sums,
          );
      });
    });
    const [stress, totals] = [new Float64Array(6 * nodeCount), sums.view];
    for (let node = 0; node < nodeCount; node++)
      for (let k = 0; k < 6; k++) stress[6 * node + k] = totals[7 * node + k] / (totals[7 * node + 6] || 1);
    return elasticFieldsOf(displacement, stress);
  }

  private loadComposites(
    composites: Composites | undefined,
    block: number,
  ): { table: Doubles; rows: Ints } | undefined {
    return composites && { table: this.arena.doubles(composites.table), rows: this.arena.ints(composites.rows[block]) };
  }

  private inBatches(block: CellBlock, work: (first: number, count: number, nodes: Ints) => void): void {
    const size = CELL_TYPES[block.type].nodes;
    const nodes = this.arena.ints(BATCH * size);
    for (let first = 0, total = cellCount(block); first < total; first += BATCH) {
      const count = Math.min(BATCH, total - first);
      work(first, count, nodes.set(block.nodes.subarray(first * size, (first + count) * size)));
    }
  }
}
