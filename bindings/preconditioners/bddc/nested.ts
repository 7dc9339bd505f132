import type { Context } from "../../distributed/context.js";
import { partitionElements } from "../../distributed/partition.js";
import { RootSource } from "../../distributed/root-source.js";
import { type Source, vectorsOnRoot } from "../../distributed/source.js";
import { applyThrough } from "../../distributed/system.js";
import type { Stage } from "../../errors.js";
import { modeVectors } from "../../input/modes.js";
import type { ElementSet, Problem } from "../../input/problem.js";
import type { KrylovSystem, Operator, Outcome } from "../../krylov/contract.js";
import { VectorSpace } from "../../krylov/space.js";
import { indicesOf, joinVectors, sequence } from "../../linear/lists.js";
import { norm } from "../../linear/vectors.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Doubles } from "../../wasm/block.js";
import type { Krylov, Preconditioned, Preconditioner, Solved } from "../preconditioner.js";
import { Bddc } from "./bddc.js";
import { pressureIndicator } from "./pressure-level.js";
import { withPressureMeans } from "./pressure-means.js";
import { type BddcSettings, partitionRequest } from "./settings.js";

/** Each level's residual must fall by `reduction`. */
type Demand = Krylov & { reduction: number };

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
  /** The source of the problem with pressure means, whose vectors the root has whole. */
  private extended: RootSource | undefined;
  private nextNested: NestedBddc | undefined;

  /** The steps pass whole vectors through the root, which therefore holds the system's vectors. */
  override async setup(given: Source): Promise<Preconditioned> {
    const { ranks } = this.context;
    const source = await given.whole();
    this.extended ??= new RootSource(this.context, undefined);
    const inner = await super.setup(this.extended.with(source.problem && this.extend(source.problem)));
    const { structures } = this;
    const { arena } = structures.space;
    const size = this.root?.size ?? 0;
    const onRoot =
      (operator: Operator): Operator =>
      async (x, y) =>
        void y.set((await applyThrough(structures, operator, this.pad(x)))?.subarray(0, size) ?? []);
    const scales = await structures.vectors.collect(structures.scales);
    // Only an anchor on a flux is still there. The others were released.
    const springs = await applyThrough(
      structures,
      async (_, y) => structures.anchors.forEach((i) => (y.view[i] = 1)),
      scales,
    );
    return {
      ...inner,
      system: {
        space: new VectorSpace(arena, ranks, size),
        symmetric: true,
        multiply: onRoot(structures.multiply),
        scales: arena.doubles(scales?.subarray(0, size) ?? 0),
        anchors: indicesOf(Uint8Array.from(springs ?? []), 1),
        vectors: await vectorsOnRoot(source, ranks, this.root && sequence(size)),
      },
      apply: onRoot(inner.apply),
      solveReduced: async (b, x, krylov) => {
        const reduction = await ranks.scatter(() => krylov.goal.target / norm(b.view));
        return this.descend(b, x, { ...krylov, reduction });
      },
    };
  }

  protected override nextLevel(context: Context, settings: BddcSettings): Preconditioner {
    const upper = { ...settings, condensed: this.settings.condensed };
    return (this.nextNested = new NestedBddc(context, upper, this.create, this.level + 1));
  }

  protected override coarseSolver(coarse: Preconditioned): Operator {
    const { demand, nextNested } = this;
    if (!demand || !nextNested || coarse.shape.levels === 1) return coarse.apply;
    const quiet = { ...demand, goal: { ...demand.goal, onIteration: undefined } };
    return async (r, z) => void (this.stages = (await nextNested.descend(r, z, quiet)).stages!);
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

  private async descend(given: Doubles, x: Doubles, demand: Demand): Promise<Solved> {
    const { root, structures, interfaceSystem } = this;
    const { space, multiply, vectors } = structures;
    const arena = space.arena.child();
    const [residual, start, correction] = [0, 1, 2].map(() => arena.doubles(space.size));
    let outcome: Outcome;
    try {
      await vectors.distribute(this.pad(given), residual);
      await this.balancedFlux(residual, start, demand);
      await multiply(start, correction);
      space.add(-1, correction, residual);
      const floor = NOISE * (await space.norm(residual));
      const correct = async (system: KrylovSystem, load: Doubles, solution: Doubles): Promise<Outcome> => {
        const target = Math.max(floor, demand.reduction * (await system.space.norm(load)));
        return conjugateGradients(system, load, solution, { ...demand, goal: { ...demand.goal, target } });
      };
      const preconditioner: Operator = (r, z) => structures.solveCondensed(r, z, interfaceSystem.preconditioner);
      outcome = await (this.settings.condensed === false
        ? correct({ space, operator: multiply, preconditioner }, residual, correction)
        : structures.solveCondensed(residual, correction, (load, values) => correct(interfaceSystem, load, values)));
      space.add(1, start, correction);
      x.set((await vectors.collect(correction))?.subarray(0, x.length) ?? []);
    } finally {
      arena.dispose();
    }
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
    return { stop, norms, eigenvalues, stages: [stage, ...this.stages] };
  }

  /** The first two steps. Only the net source of each subdomain reaches the coarse problem. */
  private async balancedFlux(rhs: Doubles, flux: Doubles, demand: Demand): Promise<void> {
    const { structures, root } = this;
    const { interfaceSpace, vectors } = structures;
    this.demand = demand;
    await structures
      .solveCondensed(rhs, flux, async (load, solution) => {
        await structures.forEach(({ modes, x: { whole, interior } }, local) =>
          local.set(modeVectors(modes, whole.length)[1].subarray(interior.length)),
        );
        await interfaceSpace.assemble(solution);
        load.engine.kernels.multiplyEntries(load.length, solution, load, load);
        await this.interfaceSystem.preconditioner(load, solution);
      })
      .finally(() => (this.demand = undefined));
    const whole = await vectors.collect(flux);
    await vectors.distribute(
      whole?.map((value, i) => (i < root!.size && !root!.pressure[i] ? value : 0)),
      flux,
    );
  }

  private pad(vector: Doubles): OnRoot<Float64Array> {
    return this.partition && joinVectors([vector.view, new Float64Array(2 * this.partition.count)]);
  }
}

/** They break down once the residual is a pressure gradient, which has no energy, and which one plain step removes. */
async function conjugateGradients(
  system: KrylovSystem,
  load: Doubles,
  solution: Doubles,
  { run, goal }: Krylov,
): Promise<Outcome> {
  const { space, operator, preconditioner } = system;
  const scratch = space.arena.child();
  try {
    const [rest, step] = [scratch.doubles(load), scratch.doubles(load.length)];
    const outcome = await run(system, load, solution, goal);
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
