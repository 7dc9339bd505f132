// The true error of a solution, against one that is known.
import { checkKeys, invalidInput } from "../../checks.js";
import { sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import type { Spatial } from "../problem.js";
import type { Discretization } from "./discretization.js";
import { inBatches, Sampler } from "./sampler.js";
import type { Term } from "./terms.js";

/** With a gradient the error is measured in the H¹ norm, and without one in the L² norm. */
export interface ExactSolution {
  value: Spatial<number | number[]>;
  /** The derivatives of the first component along each of the mesh's axes, then those of the next. */
  gradient?: Spatial<number[]>;
}

export function checkExact(exact: ExactSolution): void {
  checkKeys("The exact solution", exact, ["value", "gradient"]);
  if (exact.value === undefined) throw invalidInput("The exact solution needs a value.");
}

export function squaredErrors(
  arena: Arena,
  discretization: Discretization,
  x: Doubles,
  exact: ExactSolution,
): Float64Array {
  const { mesh } = discretization.space;
  const sampler = new Sampler(arena, discretization);
  const grid = sampler.cellGrid();
  const squares = new Float64Array(mesh.cellCount);
  const add = (name: string, given: Spatial<number | number[]>, derivatives: number[][]): void => {
    const terms: Term[][] = [...Array(discretization.components).keys()].flatMap((component) =>
      derivatives.map((axes) => [{ factor: -1, component, axes }]),
    );
    inBatches(sequence(mesh.cellCount), (cells) => {
      sampler.begin(grid, terms.length);
      sampler.addGiven(name, given, grid, cells);
      sampler.addSolution(x, terms, grid, cells, (cell) => (derivatives[0].length > 0 ? 1 / mesh.side(cell) : 1));
      const sums = sampler.integrateSquares(grid);
      cells.forEach((cell, k) => (squares[cell] += sums[k] * mesh.measure(cell)));
    });
  };
  add("The exact value", exact.value, [[]]);
  if (exact.gradient !== undefined) add("The exact gradient", exact.gradient, [[0], [1], [2]].slice(0, mesh.dimension));
  return squares;
}
