import { coarseShape } from "../../decomposition/coarse-shape.js";
import { indefiniteError, singularError } from "../../decomposition/pivots.js";
import type { Problem } from "../../decomposition/problem.js";
import type { Substructures } from "../../decomposition/substructures.js";
import type { Weights } from "../../decomposition/weights.js";
import { SolverError } from "../../errors.js";
import type { Goal, Operator, Outcome } from "../../krylov/contract.js";
import { iterate } from "../../krylov/iterate.js";
import { pick, startsOf } from "../../linear/lists.js";
import type { OnRoot } from "../../parallel/ranks.js";
import { Decomposer } from "../decomposer.js";
import { DirectMethod } from "../direct/direct.js";
import type { Context, Method, Solved } from "../method.js";
import { multigridPreconditioning } from "../multigrid/multigrid.js";
import { ShardedMethod } from "../sharded-method.js";
import { assembleCoarse, type Coarse } from "./coarse.js";
import { CLASS_KINDS } from "./constraints.js";
import { enrich } from "./enrichment.js";
import { buildLocalProblems } from "./local-problems.js";
import type { NeumannProblem } from "./neumann.js";
import { type BddcSettings, type CoarseSettings, LARGEST_DIRECT_COARSE, partitionRequest } from "./settings.js";

/**
 * Balancing domain decomposition by constraints, with conjugate gradients on the interface. The coarse problem is
 * factored, or is served by one step of BDDC on a further level.
 * Dohrmann, SIAM J. Sci. Comput. 25, 2003; Kůs and Šístek, Adv. Eng. Softw. 110, 2017, §3.2.
 */
export class Bddc implements Method {
  private readonly decomposer: Decomposer;
  private structures!: Substructures;
  private neumann: NeumannProblem[] = [];
  private weights: Weights[] = [];
  private coarseStarts!: Int32Array;
  private coarse: OnRoot<{ size: number; rankUnknowns: Coarse["rankUnknowns"]; shape: Method["shape"]["coarse"] }>;
  private upper: { method: Method; signature: string } | undefined;

  constructor(
    private readonly context: Context,
    private readonly settings: BddcSettings,
    private readonly level = 1,
  ) {
    this.decomposer = new Decomposer(context, (problem) => partitionRequest(problem, settings, level > 1));
  }

  get shape(): Method["shape"] {
    return {
      subdomains: this.decomposer.layout!.subdomainCount,
      levels: 1 + this.upper!.method.shape.levels,
      coarse: this.coarse!.shape,
    };
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    const { context, settings, decomposer } = this;
    const { ranks, report } = context;
    const { topology, structures } = await decomposer.decompose(problem);
    const { subdomains } = (this.structures = structures);
    this.weights = await structures.weights(settings.weights === "counting" ? "counting" : "stiffness");
    const { constraints, adaptive } = await enrich(
      context,
      topology,
      subdomains,
      this.weights,
      settings,
      decomposer.analyses,
    );
    const kinds = settings.constraints ?? CLASS_KINDS;
    const locals = await buildLocalProblems(context, topology, subdomains, kinds, constraints, decomposer.analyses);
    this.neumann = locals.map(({ neumann }) => neumann);
    this.coarseStarts = startsOf(this.neumann.map(({ constraintCount }) => constraintCount));

    ranks.clock.enter("coarse");
    report?.("coarse", 0);
    const elements = await ranks.gather(locals.map(({ element }) => element));
    await this.setUpCoarse(elements && assembleCoarse(topology, elements.flat()), adaptive);
  }

  async solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved> {
    const { space, schur } = this.structures;
    let outcome!: Outcome;
    const x = await this.structures.solve(rhs, async (load, solution) => {
      const system = { space: space.vectors, operator: schur, preconditioner: this.onInterface };
      outcome = await iterate(this.settings.krylov ?? { name: "cg" }, system, load, solution, goal);
    });
    return { ...outcome, x };
  }

  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.structures.solve(rhs, this.onInterface);
  }

  multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.structures.multiply(x);
  }

  equationScales(): Promise<OnRoot<Float64Array>> {
    return this.structures.diagonal();
  }

  dispose(): void {
    this.upper?.method.dispose();
    this.decomposer.dispose();
  }

  /** z ← Σ RᵢᵀWᵢ (uᵢ + Φᵢ u_C), where uᵢ solves the constrained Neumann problem for Wᵢ Rᵢ r. */
  private readonly onInterface: Operator = async (r, z) => {
    const { structures, neumann, weights, coarseStarts } = this;
    const partOf = (vector: Float64Array, i: number): Float64Array =>
      vector.subarray(coarseStarts[i], coarseStarts[i + 1]);
    const loads = new Float64Array(coarseStarts[neumann.length]);
    structures.space.spread(r);
    await structures.forEach((_, local, i) => neumann[i].begin(local, weights[i], partOf(loads, i)));
    const values = await this.solveCoarse(loads);
    await structures.forEach((_, local, i) => neumann[i].finish(partOf(values, i), weights[i], local));
    await structures.space.assemble(z);
  };

  private async solveCoarse(loads: Float64Array): Promise<Float64Array> {
    const { coarse } = this;
    const { ranks } = this.context;
    const previous = ranks.clock.enter("coarse");
    const rhs = coarse && new Float64Array(coarse.size);
    (await ranks.gather(loads))?.forEach((terms, rank) => {
      const unknowns = coarse!.rankUnknowns[rank];
      for (let k = 0; k < terms.length; k++) rhs![unknowns[k]] += terms[k];
    });
    const solution = await this.upper!.method.precondition(rhs);
    const values = await ranks.scatter((rank) => pick(solution!, coarse!.rankUnknowns[rank]));
    ranks.clock.enter(previous);
    return values;
  }

  private async setUpCoarse(coarse: OnRoot<Coarse>, adaptive: boolean): Promise<void> {
    const { ranks, workspace } = this.context;
    const { levels, weights, threshold } = this.settings;
    this.coarse = coarse && {
      size: coarse.problem.size,
      rankUnknowns: coarse.rankUnknowns,
      shape: coarseShape(this.decomposer.layout!.topology, coarse.counts),
    };
    // New values can change the constraints, and with them the pattern that the upper level was made for.
    const { size, signature } = await ranks.scatter(() => ({
      size: coarse!.problem.size,
      signature: `${adaptive},${coarse!.signature}`,
    }));
    if (signature !== this.upper?.signature) {
      this.upper?.method.dispose();
      const nested = levels === undefined ? size > LARGEST_DIRECT_COARSE && this.level < 4 : this.level + 1 < levels;
      const upper =
        (this.settings.coarse as CoarseSettings | undefined) ??
        (nested ? { name: "bddc", weights, threshold } : { name: "direct" });
      const context = { ranks, workspace };
      const method =
        upper.name === "bddc"
          ? new Bddc(context, { levels, adaptive, ...upper }, this.level + 1)
          : upper.name === "multigrid"
            ? new ShardedMethod(context, multigridPreconditioning({ name: "cg" }, upper))
            : new DirectMethod(context, true);
      this.upper = { method, signature };
    }
    await this.upper.method.setup(coarse?.problem).catch((error: unknown) => {
      // The upper level numbers its own unknowns, which mean nothing to the caller.
      if (error instanceof SolverError && error.code === "singular") {
        const advice = this.settings.constraints
          ? " The chosen constraints may also be too few to join the subdomains."
          : "";
        throw new SolverError("singular", singularError().message + advice);
      }
      throw error instanceof SolverError && error.code === "notPositiveDefinite" ? indefiniteError() : error;
    });
  }
}
