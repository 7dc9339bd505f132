import { SolverError } from "../../errors.js";
import type { KrylovSystem } from "../../krylov/contract.js";
import { iterate } from "../../krylov/iterate.js";
import { VectorSpace } from "../../krylov/space.js";
import { pick, place } from "../../linear/lists.js";
import { largestAt } from "../../linear/vectors.js";
import { Ranks } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { Capacitance, type CutPreconditioner, cutPreconditioner } from "./capacitance.js";
import type { Region } from "./region.js";

export interface CutSettings {
  /** `multistrip` by default. `bjorstadWidlund` takes the depth of the earlier rectangle for both sides of a cut. */
  preconditioner?: CutPreconditioner;
  /** `cg` by default. */
  iteration?: "cg" | "richardson";
  /** For the residual on the cuts, against its first value; 1e-10 by default. */
  tolerance?: number;
  /** 1000 by default. */
  maxIterations?: number;
}

export interface PoissonSolution {
  /** At each point of `shape`, and 0 outside the region. */
  x: Float64Array;
  /** The residual on the cuts before the first iteration and after each, against its first value. Empty without cuts. */
  history: number[];
  iterations: number;
}

/** Condenses the load, iterates on the cuts, and recovers the interiors. */
export class RegionSolver {
  private readonly capacitance: Capacitance;
  private readonly system: KrylovSystem;
  /** A load and a solution on the cuts. */
  private readonly vectors: Doubles[];
  private readonly indices: Int32Array;

  constructor(
    private readonly arena: Arena,
    private readonly region: Region,
    shift: number,
    private readonly settings: Required<CutSettings>,
  ) {
    const capacitance = (this.capacitance = new Capacitance(arena, region, shift));
    const precondition = cutPreconditioner(arena, region, shift, settings.preconditioner);
    this.indices = Int32Array.from(region.points, ([x, y]) => region.indexOf(x, y));
    this.vectors = [0, 1].map(() => arena.doubles(this.indices.length));
    this.system = {
      space: new VectorSpace(arena, Ranks.inline(), this.indices.length),
      operator: async (u, y) => capacitance.multiply(u, y),
      preconditioner: async (r, z) => precondition(r, z),
    };
  }

  async apply(name: "operator" | "preconditioner", vector: Float64Array): Promise<Float64Array> {
    const [x, y] = this.vectors;
    await this.system[name](x.set(vector), y);
    return y.copy();
  }

  /** For the right-hand side `scale`·`load` of the stencil. */
  async solve(load: Float64Array, scale: number): Promise<PoissonSolution> {
    const { capacitance, system, indices, settings } = this;
    const [g, u] = this.vectors;
    // In units of the largest load, no square overflows.
    const unit = Math.abs(load[largestAt(load)]) || 1;
    const solveInteriors = (): void => {
      this.forEachRow((row, first) => row.set(load.subarray(first, first + row.length)));
      this.arena.kernels.scale(capacitance.interiors.length, 1 / unit, capacitance.interiors, capacitance.interiors);
      capacitance.solveInteriors(u);
    };
    u.fill(0);
    let history: number[] = [];
    if (indices.length > 0) {
      solveInteriors();
      capacitance.addCoupling(-1, g.set(pick(load, indices).map((value) => value / unit)));
      const first = await system.space.norm(g);
      const goal = { target: settings.tolerance * first, maxIterations: settings.maxIterations };
      // Richardson's iteration is the fixed-point iteration of Theorem 3.1.
      const { stop, norms } = await iterate({ name: settings.iteration }, system, g, u, goal);
      history = norms.map((norm) => norm / (first || 1));
      if (stop !== "converged") {
        throw new SolverError(
          "notConverged",
          `The iteration on the cuts stopped (${stop}) after ${norms.length - 1} iterations at a residual of ` +
            `${history.at(-1)!.toPrecision(2)}. Use the iteration "cg", or raise maxIterations.`,
        );
      }
    }
    solveInteriors();
    for (const values of [capacitance.interiors, u])
      this.arena.kernels.scale(values.length, scale * unit, values, values);
    const x = new Float64Array(load.length);
    this.forEachRow((row, first) => x.set(row, first));
    place(u.view, indices, x);
    return { x, history, iterations: Math.max(0, history.length - 1) };
  }

  /** Each grid line of each interior, with its first index in an array over the whole shape. */
  private forEachRow(visit: (row: Float64Array, first: number) => void): void {
    const { region } = this;
    region.rectangles.forEach(({ x, y, width, height }, r) => {
      const { view } = this.capacitance.boxes[r].values;
      for (let j = 1; j < height; j++)
        visit(view.subarray((j - 1) * (width - 1), j * (width - 1)), region.indexOf(x + 1, y + j));
    });
  }
}
