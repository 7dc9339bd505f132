// Fast solvers for −Δu + cu = f by five or seven points, with u = 0 on the boundary. No matrix is assembled.
import { checkChoice, checkCount, checkFinite, checkKeys, checkRange, invalidInput } from "../../checks.js";
import { Owner } from "../../owner.js";
import type { Arena } from "../../wasm/arena.js";
import { Workspace } from "../../wasm/workspace.js";
import { SYMBOL_NAMES } from "../transforms/symbols.js";
import { BoxSolver } from "./box.js";
import { type CutSettings, type PoissonSolution, RegionSolver } from "./region-solver.js";
import { type Rectangle, Region } from "./region.js";

interface Equation {
  /** h; 1 by default. Point (i, j, k) lies at (ih, jh, kh). */
  spacing?: number;
  /** c, which must not be negative; 0 by default. */
  reaction?: number;
}

export interface BoxProblem extends Equation {
  /** The interior points along each of up to three axes. */
  shape: number[];
}

export interface RegionProblem extends Equation, CutSettings {
  /** They may touch but not overlap. The sides that they share are the cuts. */
  rectangles: Rectangle[];
}

/** f at each point of `shape`, x first, or as a function of position. */
export type GridLoad = ArrayLike<number> | ((x: number, y: number, z: number) => number);

export interface PoissonSolver extends Disposable {
  /** The grid points strictly between the origin and the farthest corner, along each axis. */
  readonly shape: number[];
  /** Calls that overlap run one after the other. */
  solve(load: GridLoad): Promise<PoissonSolution>;
  dispose(): void;
}

export interface CapacitanceSolver extends PoissonSolver {
  /** The grid point (i, j) of each unknown on the cuts. */
  readonly points: number[][];
  /** The system on the cuts for the stencil (4 + ch², −1, −1, −1, −1), as `solve` and `spectrum` take it. */
  readonly capacitance: {
    size: number;
    operator(u: ArrayLike<number>): Promise<Float64Array>;
    preconditioner(r: ArrayLike<number>): Promise<Float64Array>;
  };
}

type Members = Omit<PoissonSolver, keyof Owner["disposal"]>;

/** A function is asked only for the points that are `inside`. */
function sample(
  load: GridLoad,
  shape: number[],
  spacing: number,
  inside?: (i: number, j: number) => boolean,
): Float64Array {
  const [width, height = 1, depth = 1] = shape;
  if (typeof load !== "function")
    return checkFinite("load", load, width * height * depth, `one for each of the ${shape.join(" × ")} points`).slice();
  const values = new Float64Array(width * height * depth);
  for (let k = 1, at = 0; k <= depth; k++) {
    const z = shape.length > 2 ? k * spacing : 0;
    for (let j = 1; j <= height; j++) {
      const y = shape.length > 1 ? j * spacing : 0;
      for (let i = 1; i <= width; i++) values[at++] = !inside || inside(i, j) ? load(i * spacing, y, z) : 0;
    }
  }
  return checkFinite("load", values);
}

function boxMembers(arena: Arena, owner: Owner, problem: BoxProblem, spacing: number, shift: number): Members {
  if (!Array.isArray(problem.shape) || ![1, 2, 3].includes(problem.shape.length))
    throw invalidInput('The problem needs "rectangles", or a "shape" of one, two or three numbers.');
  const shape = problem.shape.map((length, axis) => checkCount(`shape[${axis}]`, length, 1));
  const values = arena.doubles(shape.reduce((product, length) => product * length));
  const box = new BoxSolver(arena, shape, shift);
  return {
    shape: [...shape],
    async solve(load) {
      const x = sample(load, shape, spacing);
      return owner.run(async () => {
        arena.kernels.scale(x.length, spacing ** 2, values.set(x), values);
        box.solve(values);
        x.set(values.view);
        return { x, history: [], iterations: 0 };
      });
    },
  };
}

function regionMembers(
  arena: Arena,
  owner: Owner,
  problem: RegionProblem,
  spacing: number,
  shift: number,
): Members & Pick<CapacitanceSolver, "points" | "capacitance"> {
  const { preconditioner = "multistrip", iteration = "cg", tolerance = 1e-10, maxIterations = 1000 } = problem;
  const region = new Region(problem.rectangles);
  const solver = new RegionSolver(arena, region, shift, {
    preconditioner: checkChoice("preconditioner", preconditioner, [...SYMBOL_NAMES, "multistrip"]),
    iteration: checkChoice("iteration", iteration, ["cg", "richardson"]),
    tolerance: checkRange("tolerance", tolerance, 0, 1),
    maxIterations: checkCount("maxIterations", maxIterations, 1, "invalidOption"),
  });
  const size = region.points.length;
  const expose = (name: "operator" | "preconditioner") => async (x: ArrayLike<number>) => {
    const vector = checkFinite("x", x, size, "one for each point of the cuts").slice();
    return owner.run(() => solver.apply(name, vector));
  };
  return {
    shape: [...region.shape],
    points: structuredClone(region.points),
    capacitance: { size, operator: expose("operator"), preconditioner: expose("preconditioner") },
    async solve(load) {
      const values = sample(
        load,
        region.shape,
        spacing,
        (i, j) => region.rectangleAt(i, j) >= 0 || region.placeOf(i, j) >= 0,
      );
      return owner.run(() => solver.solve(values, spacing ** 2));
    },
  };
}

/** Sine transforms solve a box at once, and a union of rectangles in a few iterations on the cuts between them. */
export function createPoissonSolver(problem: RegionProblem): Promise<CapacitanceSolver>;
export function createPoissonSolver(problem: BoxProblem | RegionProblem): Promise<PoissonSolver>;
export async function createPoissonSolver(problem: BoxProblem | RegionProblem): Promise<PoissonSolver> {
  const isRegion = (problem as RegionProblem | undefined)?.rectangles !== undefined;
  const own = isRegion
    ? ["rectangles", "preconditioner", "iteration", "tolerance", "maxIterations"]
    : ["shape", "rectangles"];
  checkKeys("The problem", problem, [...own, "spacing", "reaction"]);
  const spacing = checkRange("spacing", problem.spacing ?? 1, 0, Infinity, "invalidInput");
  const shift =
    (problem.reaction ?? 0) !== 0
      ? spacing ** 2 * checkRange("reaction", problem.reaction, 0, Infinity, "invalidInput")
      : 0;
  const workspace = await Workspace.open();
  const owner = new Owner("solver", () => workspace.dispose());
  const members = await owner.start(async () =>
    isRegion
      ? regionMembers(workspace.home, owner, problem as RegionProblem, spacing, shift)
      : boxMembers(workspace.home, owner, problem as BoxProblem, spacing, shift),
  );
  return { ...members, ...owner.disposal };
}
