import { invalidInput } from "../checks.js";
import type { SolverError } from "../errors.js";
import { CELL_TYPES, type CellBlock, cellCount, type Mesh } from "../mesh/mesh.js";
import { describeNode } from "../mesh/points.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles, Ints } from "../wasm/block.js";
import type { KernelRecord } from "../wasm/record.js";
import { Formulations, loadRule, type RuleName } from "./formulations.js";
import type { Law } from "./materials.js";
import { componentsOf, type Spatial } from "./problem.js";

export const BATCH = 64;
/** Of any cell type, and of any rule. */
const [MOST_NODES, MOST_POINTS] = [27, 64];

/** As the kernels' `NodalData` has them. */
export interface NodalData {
  temperatures?: Float64Array;
  initialTemperatures?: Float64Array;
  thicknesses?: Float64Array;
}

/** Without a material, cells get the full rule and a thickness of 1. */
type Cells = CellBlock & { law?: Law };

export function degenerateCell(
  { points }: Pick<Mesh, "points">,
  { type, nodes }: CellBlock,
  cell: number,
  number = cell,
): SolverError {
  const near = describeNode(points, nodes[cell * CELL_TYPES[type].nodes]);
  return invalidInput(`The ${type} cell number ${number}, at ${near}, is degenerate: it is flat or folded.`);
}

/** Runs the element kernels over cells, in batches that stay in cache. */
export class Integrator {
  readonly points: Doubles;
  readonly data: KernelRecord<"NodalData">;
  readonly formulations: Formulations;
  /** For each quadrature point of the latest batch: its weight in space, then x, y and z. */
  readonly samples: Doubles;
  private readonly nodes: Ints;
  /** A load at each of those points, and what it is worked out from. */
  private readonly loads: Doubles;
  private readonly given: Doubles;

  constructor(
    readonly arena: Arena,
    points: Float64Array,
    readonly components: number,
    readonly nodal: NodalData = {},
  ) {
    this.points = arena.doubles(points);
    const [temperatures, initialTemperatures, thicknesses] = [
      nodal.temperatures,
      nodal.initialTemperatures,
      nodal.thicknesses,
    ].map((values) => values && arena.doubles(values));
    this.data = arena.record("NodalData", { points: this.points, temperatures, initialTemperatures, thicknesses });
    this.formulations = new Formulations(arena, components);
    this.nodes = arena.ints(BATCH * MOST_NODES);
    [this.samples, this.loads, this.given] = [4, components, 1].map((size) =>
      arena.doubles(size * BATCH * MOST_POINTS),
    );
  }

  inBatches(block: CellBlock, work: (first: number, count: number, nodes: Ints) => void): void {
    const size = CELL_TYPES[block.type].nodes;
    for (let first = 0, total = cellCount(block); first < total; first += BATCH) {
      const count = Math.min(BATCH, total - first);
      work(first, count, this.nodes.set(block.nodes.subarray(first * size, (first + count) * size)));
    }
  }

  /** Whether the measure across the plane of these cells is the same everywhere. */
  hasEvenWidth(law: Law): boolean {
    return law.plane !== "axisymmetric" && !this.nodal.thicknesses;
  }

  /** Fills `samples` for a batch, and returns how many there are. */
  sample({ type, law }: Cells, name: RuleName, count: number, nodes: Ints): number {
    const { kernels } = this.arena;
    const { record, rule } = this.formulations.shapes(type, name);
    kernels.quadraturePoints(record, count, nodes, this.points, this.samples);
    if (law && !(this.hasEvenWidth(law) && law.thickness === 1))
      kernels.widenSamples(record, this.formulations.law(law), this.data, count, nodes, this.samples);
    return count * rule.length;
  }

  /** Adds ∫ load·φ over the cells to `rhs`, and returns their measure. */
  addLoad(name: string, blocks: Cells[], load: Spatial<number | number[]>, rhs: Doubles): number {
    return this.integrate(blocks, rhs, (samples) => this.evaluate(name, load, samples, this.components, this.loads));
  }

  /** The same for a load whose components each have a constant and a gradient in `field`. */
  addAffineLoad(blocks: Cells[], field: number[][], rhs: Doubles): number {
    const { arena, components, given, loads } = this;
    given.set(field.flat());
    return this.integrate(blocks, rhs, (samples) => {
      arena.kernels.affineValues(samples, this.samples, components, given, loads);
      return components;
    });
  }

  /** For sides that run anticlockwise as seen from outside. */
  addPressure(sides: Cells[], pressure: Spatial<number>, rhs: Doubles): void {
    const { arena, components, given, loads, points } = this;
    this.integrate(sides, rhs, (samples, shapes, count, nodes) => {
      const step = this.evaluate("The pressure", pressure, samples, 1, given);
      arena.kernels.pressureTractions(shapes, count, nodes, points, given, step, loads);
      return components;
    });
  }

  /** 1 for each cell whose map is affine. */
  affineCells(block: CellBlock): Int32Array {
    const { record } = this.formulations.shapes(block.type, "full");
    return this.arena.scoped((scratch) => {
      const found = scratch.ints(cellCount(block));
      this.inBatches(block, (first, count, nodes) =>
        scratch.kernels.findAffine(record, count, nodes, this.points, found.part(first)),
      );
      return found.copy();
    });
  }

  /** The cells that are flat or folded at a point of the rule. */
  degenerateCells(block: CellBlock, rule: RuleName = "full"): number[] {
    const perCell = CELL_TYPES[block.type].nodes;
    const { record } = this.formulations.shapes(block.type, rule);
    const found: number[] = [];
    this.inBatches(block, (first, count, nodes) => {
      for (let next = 0; next < count; next++) {
        const bad = this.arena.kernels.findDegenerate(record, count - next, nodes.part(next * perCell), this.points);
        if (bad < 0) return;
        found.push(first + (next += bad));
      }
    });
    return found;
  }

  /** Writes a quantity at the samples, or once if it is constant, and returns the step from one to the next. */
  private evaluate(
    name: string,
    value: Spatial<number | number[]>,
    samples: number,
    size: number,
    into: Doubles,
  ): number {
    if (typeof value !== "function") {
      into.set(componentsOf(name, value, size));
      return 0;
    }
    for (let k = 0; k < samples; k++) {
      const at = this.samples.view;
      into.set(componentsOf(name, value(at[4 * k + 1], at[4 * k + 2], at[4 * k + 3]), size), k * size);
    }
    return size;
  }

  /** `fill` writes `loads` for a batch, and returns the step from one point's to the next. */
  private integrate(
    blocks: Cells[],
    rhs: Doubles,
    fill: (samples: number, shapes: KernelRecord<"Shapes">, count: number, nodes: Ints) => number,
  ): number {
    let measure = 0;
    for (const block of blocks) {
      const name = loadRule(block.law);
      const { record } = this.formulations.shapes(block.type, name);
      this.inBatches(block, (_, count, nodes) => {
        const samples = this.sample(block, name, count, nodes);
        for (let k = 0, at = this.samples.view; k < samples; k++) measure += at[4 * k];
        const step = fill(samples, record, count, nodes);
        this.arena.kernels.addCellLoads(record, count, nodes, this.samples, this.components, this.loads, step, rhs);
      });
    }
    return measure;
  }
}
