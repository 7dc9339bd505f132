// The explicit residual estimator of the error in the energy norm. For a cell K of side h, degree p and modulus μ,
//   η² = (h/p)² ‖f + div σ‖²/μ + Σ_faces (h/p) ‖jump of σn‖²/μ,
// where two cells halve the term of the face between them, and on the boundary the jump is against the given load.
import { sequence } from "../../linear/lists.js";
import { cellsOnSide, innerFaces, sidesOf } from "../../mesh/tree-faces.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Discretization } from "./discretization.js";
import { inBatches, Sampler } from "./sampler.js";
import { divergenceTerms, stressTerms, type Term } from "./terms.js";

class Residuals {
  readonly squares: Float64Array;
  private readonly sampler: Sampler;
  private readonly rows: number[];
  private readonly degree: number;

  constructor(
    arena: Arena,
    private readonly discretization: Discretization,
    private readonly x: Doubles,
  ) {
    this.squares = new Float64Array(discretization.space.mesh.cellCount);
    this.sampler = new Sampler(arena, discretization);
    this.rows = [...Array(discretization.components).keys()];
    this.degree = discretization.space.line.length - 1;
  }

  addInteriors(): void {
    const { discretization, sampler, squares, rows } = this;
    const { space, problem, coefficients, mu } = discretization;
    const { mesh } = space;
    const grid = sampler.cellGrid();
    const terms = rows.map((i) => divergenceTerms(discretization, i));
    inBatches(sequence(mesh.cellCount), (cells) => {
      sampler.begin(grid, rows.length);
      if (problem.load !== undefined) sampler.addGiven("The load", problem.load, grid, cells);
      sampler.addSolution(this.x, terms, grid, cells, (cell) => coefficients[cell] / mesh.side(cell) ** 2);
      const sums = sampler.integrateSquares(grid);
      cells.forEach((cell, k) => {
        squares[cell] +=
          (sums[k] * mesh.measure(cell) * (mesh.side(cell) / this.degree) ** 2) / (mu * coefficients[cell]);
      });
    });
  }

  addJumps(side: number): void {
    const { sampler, squares, x } = this;
    const { space, coefficients, mu } = this.discretization;
    const [grid, terms] = [sampler.sideGrid(side), this.tractionTerms(side)];
    for (const { cells: all, neighbours, halves } of innerFaces(space.mesh, side)) {
      const beyond = sampler.sideGrid(side ^ 1, halves);
      inBatches(all, (cells, first) => {
        const others = neighbours.subarray(first, first + cells.length);
        sampler.begin(grid, terms.length);
        sampler.addSolution(x, terms, grid, cells, (cell) => this.stressScale(cell));
        sampler.addSolution(x, terms, beyond, others, (cell) => -this.stressScale(cell));
        const sums = sampler.integrateSquares(grid);
        cells.forEach((cell, k) => {
          // The stiffer cell's modulus keeps the estimate from growing with the contrast.
          const modulus = mu * Math.max(coefficients[cell], coefficients[others[k]]);
          const half = (sums[k] * space.mesh.measure(cell)) / (2 * this.degree * modulus);
          squares[cell] += half;
          squares[others[k]] += half;
        });
      });
    }
  }

  addBoundary(side: number): void {
    const { sampler, squares, rows } = this;
    const { space, problem, coefficients, mu, sideLoads } = this.discretization;
    const held = (problem.fixed ?? [])
      .filter(({ group }) => sidesOf(group!, space.mesh.dimension).includes(side))
      .flatMap((condition) => Array.from((condition as { components?: number[] }).components ?? rows));
    if (rows.every((row) => held.includes(row))) return;
    const [grid, terms] = [sampler.sideGrid(side), this.tractionTerms(side)];
    const inward = side & 1 ? -1 : 1;
    inBatches(cellsOnSide(space.mesh, side), (cells) => {
      sampler.begin(grid, rows.length);
      for (const load of sideLoads[side]) sampler.addGiven("The flux or traction", load, grid, cells);
      sampler.addSolution(this.x, terms, grid, cells, (cell) => inward * this.stressScale(cell));
      for (const row of held) sampler.row(grid, row).fill(0);
      const sums = sampler.integrateSquares(grid);
      cells.forEach(
        (cell, k) => (squares[cell] += (sums[k] * space.mesh.measure(cell)) / (this.degree * mu * coefficients[cell])),
      );
    });
  }

  private tractionTerms(side: number): Term[][] {
    return this.rows.map((i) => stressTerms(this.discretization, i, side >> 1));
  }

  private stressScale(cell: number): number {
    return this.discretization.coefficients[cell] / this.discretization.space.mesh.side(cell);
  }
}

/** η² for each cell. */
export function squaredResiduals(arena: Arena, discretization: Discretization, x: Doubles): Float64Array {
  const residuals = new Residuals(arena, discretization, x);
  residuals.addInteriors();
  for (let side = 0; side < 2 * discretization.space.mesh.dimension; side++) {
    residuals.addJumps(side);
    residuals.addBoundary(side);
  }
  return residuals.squares;
}
