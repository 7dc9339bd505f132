import { modeVectors } from "../../input/modes.js";
import { partitionElements } from "../../distributed/partition.js";
import type { ElementSet, Problem } from "../../input/problem.js";
import type { Stage } from "../../errors.js";
import type { Goal, KrylovSystem, Operator, Outcome } from "../../krylov/contract.js";
import { iterate } from "../../krylov/iterate.js";
import { VectorSpace } from "../../krylov/space.js";
import { joinVectors } from "../../linear/lists.js";
import { norm } from "../../linear/vectors.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Doubles } from "../../wasm/block.js";
import type { Context, Method, Solved } from "../method.js";
import { Bddc } from "./bddc.js";
import { pressureIndicator } from "./pressure-level.js";
import { withPressureMeans } from "./pressure-means.js";
import { type BddcSettings, partitionRequest } from "./settings.js";

/** Each level's residual must fall by `reduction`. */
type Demand = Omit<Goal, "target"> & { reduction: number };

/** A residual this small against the load is rounding noise, and no longer free of divergence. */
const NOISE = 1e-14;

/**
 * BDDC for mixed problems, in three steps: a coarse solve and interior solves give a flux with the right divergence,
 * and conjugate gradients correct it without changing that. The coarse solve takes the same three steps in turn.
 * Sousedík, Numer. Math. 125, 2013, Algorithms 2, 5 and 6.
 */
export class NestedBddc extends Bddc {
  private partition: OnRoot<{ parts: Int32Array; count: number }>;
  private root: OnRoot<{ size: number; pressure: Float64Array }>;
  /** Set during the first step, when the level above is solved and not merely applied. */
  private demand: Demand | undefined;
  private stages: Stage[] = [];

  override setup(problem: OnRoot<Problem>): Promise<void> {
    return super.setup(problem && this.extend(problem));
  }

  override async solve(rhs: OnRoot<Float64Array>, { target, ...limits }: Goal): Promise<Solved> {
    return this.descend(rhs, { ...limits, reduction: await this.context.ranks.scatter(() => target / norm(rhs!)) });
  }

  override async precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.strip(await super.precondition(this.pad(rhs)));
  }

  override async multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.strip(await super.multiply(this.pad(x)));
  }

  override async equationScales(): Promise<OnRoot<Float64Array>> {
    return this.strip(await super.equationScales());
  }

  protected override nextLevel(context: Context, settings: BddcSettings): Method {
    return new NestedBddc(context, { ...settings, condensed: this.settings.condensed }, this.level + 1);
  }

  protected override async applyUpper(upper: Method, rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    if (!this.demand || !(upper instanceof NestedBddc)) return upper.precondition(rhs);
    const { x, stages } = await upper.descend(rhs, { ...this.demand, onStep: undefined });
    this.stages = stages!;
    return x;
  }

  private extend(problem: Problem): Problem {
    const { size, source } = problem;
    const { starts, nodes } = (source as { elements: ElementSet }).elements;
    // Neighbours share a single flux, so faces are found as on a coarse level.
    const request = { ...partitionRequest(problem, this.settings, this.level > 1), coarse: true };
    const { parts, count } = (this.partition ??= this.context.workspace.home.scoped((scratch) => {
      const cut = partitionElements(scratch, problem, scratch.ints(starts), scratch.ints(nodes), request);
      return { parts: cut.parts.copy(), count: cut.count };
    }));
    const extended = withPressureMeans(problem, parts, count);
    this.root = { size, pressure: pressureIndicator(extended) };
    return extended;
  }

  private async descend(given: OnRoot<Float64Array>, demand: Demand): Promise<Solved> {
    const { root, context, structures } = this;
    const rhs = this.pad(given);
    const start = await this.balancedFlux(rhs, demand);
    const residual = (await structures.multiply(start))?.map((product, i) => rhs![i] - product);
    const floor = await context.ranks.scatter(() => NOISE * norm(residual!));
    let outcome!: Outcome;
    const correct = async (system: KrylovSystem, load: Doubles, solution: Doubles): Promise<void> => {
      const target = Math.max(floor, demand.reduction * (await system.space.norm(load)));
      outcome = await this.conjugateGradients(system, load, solution, { ...demand, target });
    };
    const correction =
      this.settings.condensed === false
        ? await this.onWholeVectors(residual, correct)
        : await structures.solve(residual, (load, solution) => correct(this.interfaceSystem, load, solution));
    const { stop, norms, eigenvalues } = outcome;
    const { classSizes, sharers } = this.topology;
    const stage = {
      unknowns: root?.size ?? 0,
      interfaceUnknowns: classSizes.reduce(
        (sum, size, c) => sum + (sharers.starts[c + 1] - sharers.starts[c] - 1) * size,
        0,
      ),
      subdomains: this.partition?.count ?? 0,
      iterations: norms.length - 1,
      conditionEstimate: eigenvalues && eigenvalues.largest / eigenvalues.smallest,
    };
    const x = this.strip(correction?.map((change, i) => start![i] + change));
    return { stop, norms, eigenvalues, x, stages: [stage, ...this.stages] };
  }

  /** The first two steps. Only the net source of each subdomain reaches the coarse problem. */
  private async balancedFlux(rhs: OnRoot<Float64Array>, demand: Demand): Promise<OnRoot<Float64Array>> {
    const { structures, root } = this;
    const { space } = structures;
    this.demand = demand;
    const x = await structures
      .solve(rhs, async (load, solution) => {
        await structures.forEach(({ modes, x: { whole, interior } }, local) =>
          local.set(modeVectors(modes, whole.length)[1].subarray(interior.length)),
        );
        await space.assemble(solution);
        space.arena.kernels.multiplyEntries(space.size, solution, load, load);
        await this.interfaceSystem.preconditioner(load, solution);
      })
      .finally(() => (this.demand = undefined));
    return x?.map((value, i) => (i < root!.size && !root!.pressure[i] ? value : 0));
  }

  /** They break down once the residual is a pressure gradient, which has no energy, and which one plain step removes. */
  private async conjugateGradients(
    system: KrylovSystem,
    load: Doubles,
    solution: Doubles,
    goal: Goal,
  ): Promise<Outcome> {
    const { space, operator, preconditioner } = system;
    const scratch = space.arena.child();
    try {
      const [rest, step] = [scratch.doubles(load), scratch.doubles(load.length)];
      const outcome = await iterate(this.settings.krylov ?? { name: "cg" }, system, load, solution, goal);
      if (outcome.stop !== "indefinite" && outcome.stop !== "breakdown") return outcome;
      await operator(solution, step);
      space.add(-1, step, rest);
      await preconditioner(rest, step);
      space.add(1, step, solution);
      return { ...outcome, stop: "converged", eigenvalues: null };
    } finally {
      scratch.dispose();
    }
  }

  /** Runs `work` on the whole system, whose vectors the root holds. */
  private async onWholeVectors(
    rhs: OnRoot<Float64Array>,
    work: (system: KrylovSystem, load: Doubles, solution: Doubles) => Promise<void>,
  ): Promise<OnRoot<Float64Array>> {
    const arena = this.context.workspace.home.child();
    const lift =
      (apply: Method["multiply"]): Operator =>
      async (x, y) =>
        void y.set((await apply(rhs && x.copy())) ?? []);
    try {
      const space = new VectorSpace(arena, this.context.ranks, rhs?.length ?? 0);
      const system = {
        space,
        operator: lift((x) => this.structures.multiply(x)),
        preconditioner: lift((x) => super.precondition(x)),
      };
      const solution = arena.doubles(space.size);
      await work(system, arena.doubles(rhs ?? 0), solution);
      return rhs && solution.copy();
    } finally {
      arena.dispose();
    }
  }

  private pad(vector: OnRoot<Float64Array>): OnRoot<Float64Array> {
    return vector && joinVectors([vector, new Float64Array(2 * this.partition!.count)]);
  }

  private strip(vector: OnRoot<Float64Array>): OnRoot<Float64Array> {
    return vector?.slice(0, this.root!.size);
  }
}
