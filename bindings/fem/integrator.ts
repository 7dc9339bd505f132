import { invalidInput } from "../checks.js";
import type { SolverError } from "../errors.js";
import { sharedDoubles, sharedInts } from "../linear/shared.js";
import { CELL_TYPES, type CellBlock, cellCount, type Field, type Mesh } from "../mesh/mesh.js";
import { describeNode } from "../mesh/points.js";
import type { Elements } from "../input/system.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { Composites } from "./materials.js";
import { componentsOf, type Spatial } from "./problem.js";
import { tabulate } from "./shapes.js";

const BATCH = 64;
/** An affine solid cell is given by one 3 × 3 block for each pair of reference axes. */
const [TERMS, SHORT_ENTRIES] = [9, 81];
/** Below these the short form saves too little. */
const LEAST_SHORTENED = { rows: 18, cells: 1000 };

export function degenerateCell(
  { points }: Pick<Mesh, "points">,
  { type, nodes }: CellBlock,
  cell: number,
): SolverError {
  const near = describeNode(points, nodes[cell * CELL_TYPES[type].nodes]);
  return invalidInput(`The ${type} cell number ${cell}, at ${near}, is degenerate: it is flat or folded.`);
}

/** The unknowns of each cell, where a node has so many `components`. */
export function listUnknowns(blocks: CellBlock[], components: number): { starts: Int32Array; unknowns: Int32Array } {
  const starts = sharedInts(blocks.reduce((sum, block) => sum + cellCount(block), 1));
  const unknowns = sharedInts(blocks.reduce((sum, { nodes }) => sum + components * nodes.length, 0));
  let [cell, used] = [0, 0];
  for (const { type, nodes } of blocks) {
    for (let k = 0, perCell = CELL_TYPES[type].nodes; k < nodes.length; starts[++cell] = used) {
      for (const end = k + perCell; k < end; k++)
        for (let c = 0; c < components; c++) unknowns[used++] = nodes[k] * components + c;
    }
  }
  return { starts, unknowns };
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
    const { components } = this;
    const sizes = blocks.map(({ type }) => CELL_TYPES[type].nodes * components);
    const counts = blocks.map(cellCount);
    // All cells in short form share their matrices, so only one block can have them.
    const short =
      components === 3 && !composites
        ? counts.indexOf(
            Math.max(
              ...counts.filter((_, b) => sizes[b] >= LEAST_SHORTENED.rows && counts[b] >= LEAST_SHORTENED.cells),
            ),
          )
        : -1;
    const affine = blocks.map((block, b) => (b === short ? this.affineCells(block) : new Int32Array(counts[b])));
    const lengths = affine.map((flags, b) =>
      flags.reduce((sum, flag) => sum + (flag ? SHORT_ENTRIES : sizes[b] ** 2), 0),
    );
    const values = sharedDoubles(lengths.reduce((sum, length) => sum + length, 0));
    lengths.reduce((used, length, b) => {
      this.fillMatrices(blocks[b], moduli[b], this.loadComposites(composites, b), affine[b], values.subarray(used));
      return used + length;
    }, 0);
    const elements = { ...listUnknowns(blocks, components), values };
    if (!affine[short]?.includes(1)) return elements;
    const termMatrices = this.arena.doubles(TERMS * (sizes[short] / components) ** 2);
    this.arena.kernels.referenceProducts(tabulate(this.arena, blocks[short].type, "quadrature").record, termMatrices);
    const terms = sharedInts(elements.starts.length - 1);
    const first = counts.slice(0, short).reduce((sum, count) => sum + count, 0);
    affine[short].forEach((flag, cell) => (terms[first + cell] = flag * TERMS));
    return { ...elements, terms, termMatrices: termMatrices.copy() };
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

  /** The cells that `elements` would refuse as flat or folded. */
  degenerateCells(block: CellBlock): number[] {
    const { arena, points } = this;
    const perCell = CELL_TYPES[block.type].nodes;
    const { record } = tabulate(arena, block.type, "quadrature");
    const [pairs, matrices] = [arena.doubles(2 * BATCH), arena.doubles(BATCH * perCell ** 2)];
    const found: number[] = [];
    this.inBatches(block, (first, count, nodes) => {
      for (let next = 0; next < count; next++) {
        const bad = arena.kernels.cellMatrices(
          record,
          count - next,
          nodes.part(next * perCell),
          points,
          1,
          pairs,
          matrices,
        );
        if (bad < 0) return;
        found.push(first + (next += bad));
      }
    });
    return found;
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

  /** 1 for each solid cell whose map is affine. */
  private affineCells(block: CellBlock): Int32Array {
    const { arena, points } = this;
    const { record } = tabulate(arena, block.type, "quadrature");
    const found = arena.ints(cellCount(block));
    this.inBatches(block, (first, count, nodes) =>
      arena.kernels.findAffine(record, count, nodes, points, found.part(first)),
    );
    return found.copy();
  }

  /** Writes the cells' matrices one after the other, the `affine` ones in short form. */
  private fillMatrices(
    block: CellBlock,
    moduli: Float64Array,
    extra: ReturnType<Integrator["loadComposites"]>,
    affine: Int32Array,
    values: Float64Array,
  ): void {
    const { arena, components, points } = this;
    const { kernels } = arena;
    const perCell = CELL_TYPES[block.type].nodes;
    const { record } = tabulate(arena, block.type, "quadrature");
    const [pairs, matrices] = [arena.doubles(moduli), arena.doubles(BATCH * (perCell * components) ** 2)];
    let used = 0;
    this.inBatches(block, (first, total, batch) => {
      for (let cell = first, count: number; cell < first + total; cell += count) {
        for (count = 1; cell + count < first + total && affine[cell + count] === affine[cell];) count++;
        const [nodes, own] = [batch.part((cell - first) * perCell), pairs.part(2 * cell)];
        const bad = affine[cell] ? -1 : kernels.cellMatrices(record, count, nodes, points, components, own, matrices);
        if (bad >= 0) throw degenerateCell({ points: points.view }, block, cell + bad);
        if (affine[cell]) kernels.affineBlocks(record, count, nodes, points, own, matrices);
        if (extra)
          kernels.addCompositeTerms(
            record,
            count,
            nodes,
            points,
            components,
            extra.table,
            extra.rows.part(cell),
            matrices,
          );
        const length = count * (affine[cell] ? SHORT_ENTRIES : (perCell * components) ** 2);
        values.set(matrices.view.subarray(0, length), used);
        used += length;
      }
    });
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
