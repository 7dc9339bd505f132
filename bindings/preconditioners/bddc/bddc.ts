import { checkIndices } from "../../checks.js";
import { coarseShape } from "../../distributed/coarse-shape.js";
import type { Topology } from "../../distributed/layout.js";
import { indefiniteError, singularError } from "../../distributed/pivots.js";
import type { ElementSet, Problem } from "../../input/problem.js";
import type { Substructures, WeightKind } from "../../distributed/substructures.js";
import type { Weights } from "../../distributed/weights.js";
import { SolverError } from "../../errors.js";
import type { Goal, KrylovSystem, Operator, Outcome } from "../../krylov/contract.js";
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
import { buildLocalProblems, type LocalProblem } from "./local-problems.js";
import type { ConstrainedProblem } from "./neumann.js";
import { anchorCoarse, releasePressure } from "./pressure-level.js";
import { type ProposalKind, proposeWeights } from "./proposals.js";
import { type BddcSettings, type CoarseSettings, LARGEST_DIRECT_COARSE, partitionRequest } from "./settings.js";

/**
 * Balancing domain decomposition by constraints, with a Krylov method on the interface. The coarse problem is
 * factored, or is served by one step of BDDC on a further level.
 * Dohrmann, SIAM J. Sci. Comput. 25, 2003; Kůs and Šístek, Adv. Eng. Softw. 110, 2017, §3.2. Where the matrix is
 * not definite: Hanek, Šístek and Burda, SIAM J. Sci. Comput. 42, 2020.
 */
export class Bddc implements Method {
  protected topology!: Topology;
  protected structures!: Substructures;
  private readonly decomposer: Decomposer;
  private neumann: ConstrainedProblem[] = [];
  private weights: Weights[] = [];
  private coarseStarts!: Int32Array;
  private coarse: OnRoot<{ size: number; rankUnknowns: Coarse["rankUnknowns"]; shape: Method["shape"]["coarse"] }>;
  /** The springs that were taken out of the matrix, by unknown. */
  private springs = new Map<number, number>();
  private upper: { method: Method; signature: string } | undefined;

  constructor(
    protected readonly context: Context,
    protected readonly settings: BddcSettings,
    protected readonly level = 1,
  ) {
    this.decomposer = new Decomposer(context, (problem) => partitionRequest(problem, settings, level > 1));
  }

  get shape(): Method["shape"] {
    return {
      subdomains: this.decomposer.subdomainCount,
      levels: 1 + this.upper!.method.shape.levels,
      coarse: this.coarse!.shape,
    };
  }

  subdomains(): Int32Array[] {
    return this.decomposer.layout!.subdomains();
  }

  protected get interfaceSystem(): KrylovSystem {
    const { space, schur } = this.structures;
    return { space: space.vectors, operator: schur, preconditioner: this.onInterface };
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    const { context, settings, decomposer } = this;
    const { ranks, report } = context;
    const pivoted = settings.definite === false;
    const released =
      problem && pivoted ? releasePressure({ ...problem, hints: { ...problem.hints, pivoted } }) : undefined;
    const { topology, structures } = await decomposer.decompose(released?.problem ?? problem);
    const anchors = released?.anchors ?? [];
    const scales = pivoted ? await structures.diagonal() : undefined;
    this.springs = new Map(anchors.map((i) => [i, scales![i] / 2]));
    [this.topology, this.structures] = [topology, structures];
    const { locals, adaptive } = await (pivoted ? this.setUpPivoted() : this.setUpDefinite());
    this.neumann = locals.map(({ neumann }) => neumann);
    this.coarseStarts = startsOf(this.neumann.map(({ constraintCount }) => constraintCount));

    ranks.clock.enter("coarse");
    report?.("coarse", 0);
    const elements = await ranks.gather(locals.map(({ element }) => element));
    const coarse = elements && assembleCoarse(topology, elements.flat());
    if (coarse) this.completeCoarse(coarse.problem, problem, anchors);
    await this.setUpCoarse(coarse, adaptive);
  }

  async solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved> {
    let outcome!: Outcome;
    const x = await this.structures.solve(rhs, async (load, solution) => {
      outcome = await iterate(this.settings.krylov ?? { name: "cg" }, this.interfaceSystem, load, solution, goal);
    });
    return { ...outcome, x };
  }

  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.structures.solve(rhs, this.onInterface);
  }

  async multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    const product = await this.structures.multiply(x);
    this.springs.forEach((stiffness, i) => (product![i] += stiffness * x![i]));
    return product;
  }

  equationScales(): Promise<OnRoot<Float64Array>> {
    return this.structures.diagonal();
  }

  dispose(): void {
    this.upper?.method.dispose();
    this.decomposer.dispose();
  }

  protected nextLevel(context: Context, settings: BddcSettings): Method {
    return new Bddc(context, settings, this.level + 1);
  }

  private completeCoarse(coarse: Problem, fine: Problem | undefined, anchors: number[]): void {
    const { elements } = coarse.source as { elements: ElementSet };
    const { parts } = (this.settings.coarse ?? {}) as { parts?: number[] };
    const count = elements.valueStarts.length;
    // Ranks that bring their own subdomains have no whole problem, and theirs is symmetric.
    coarse.symmetric = fine?.symmetric ?? true;
    coarse.hints = { fields: fine?.hints?.fields };
    anchorCoarse(coarse, this.decomposer.layout!, anchors);
    elements.parts = parts && checkIndices("coarse.parts", parts, count, count, "one for each subdomain");
  }

  protected applyUpper(upper: Method, rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return upper.precondition(rhs);
  }

  private async setUpDefinite(): Promise<{ locals: LocalProblem[]; adaptive: boolean }> {
    const { context, settings, topology, structures, decomposer } = this;
    const diagonal = settings.weights === "counting" || settings.weights === "coefficient";
    this.weights = await structures.weights(diagonal ? (settings.weights as WeightKind) : "stiffness");
    const { subdomains } = structures;
    const { constraints, adaptive } = await enrich(
      context,
      topology,
      subdomains,
      this.weights,
      settings,
      decomposer.analyses,
    );
    return { locals: await this.factorSubdomains(constraints), adaptive };
  }

  private async setUpPivoted(): Promise<{ locals: LocalProblem[]; adaptive: boolean }> {
    const { topology, structures } = this;
    const { weights, nested } = this.settings;
    const kind = (nested && weights !== "counting" ? "meanStiffness" : (weights ?? "stiffness")) as ProposalKind;
    const locals = await this.factorSubdomains(new Map());
    const first = topology.firstSubdomains[this.context.ranks.index];
    this.weights = await structures.weightsFrom((_, i) => proposeWeights(kind, topology, first + i, locals[i]));
    return { locals, adaptive: false };
  }

  private factorSubdomains(extra: Map<number, Float64Array>): Promise<LocalProblem[]> {
    const { context, topology, structures, settings, decomposer } = this;
    const kinds = settings.constraints ?? CLASS_KINDS;
    return buildLocalProblems(
      context,
      topology,
      structures.subdomains,
      kinds,
      extra,
      decomposer.analyses,
      settings.precision !== "double",
    );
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
    const solution = await this.applyUpper(this.upper!.method, rhs);
    const values = await ranks.scatter((rank) => pick(solution!, coarse!.rankUnknowns[rank]));
    ranks.clock.enter(previous);
    return values;
  }

  private async setUpCoarse(coarse: OnRoot<Coarse>, adaptive: boolean): Promise<void> {
    const { ranks, workspace } = this.context;
    const { levels, threshold, definite, precision, nested } = this.settings;
    // Coarse elements have no coefficients of their own.
    const weights = this.settings.weights === "coefficient" ? "stiffness" : this.settings.weights;
    this.coarse = coarse && {
      size: coarse.problem.size,
      rankUnknowns: coarse.rankUnknowns,
      shape: coarseShape(this.topology, coarse.counts),
    };
    // New values can change the constraints, and with them the pattern that the upper level was made for.
    const { size, signature } = await ranks.scatter(() => ({
      size: coarse!.problem.size,
      signature: `${adaptive},${coarse!.signature}`,
    }));
    if (signature !== this.upper?.signature) {
      this.upper?.method.dispose();
      const further = levels === undefined ? size > LARGEST_DIRECT_COARSE && this.level < 4 : this.level + 1 < levels;
      const upper =
        (this.settings.coarse as CoarseSettings | undefined) ??
        (further ? { name: "bddc", weights, threshold } : { name: "direct" });
      const context = { ranks, workspace };
      const method =
        upper.name === "bddc"
          ? this.nextLevel(context, { levels, adaptive, definite, precision, nested, ...upper })
          : upper.name === "multigrid"
            ? new ShardedMethod(context, multigridPreconditioning({ name: "cg" }, upper))
            : new DirectMethod(context, definite !== false && precision !== "double");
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
