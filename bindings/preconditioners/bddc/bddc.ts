import { checkIndices } from "../../checks.js";
import { coarseShape } from "../../distributed/coarse-problem.js";
import type { Context } from "../../distributed/context.js";
import { Decomposer } from "../../distributed/decomposer.js";
import { HeldElements } from "../../distributed/held-elements.js";
import type { Topology } from "../../distributed/layout.js";
import { RootSource } from "../../distributed/root-source.js";
import type { Source } from "../../distributed/source.js";
import type { Substructures, WeightKind } from "../../distributed/substructures.js";
import { applyThrough } from "../../distributed/system.js";
import type { Weights } from "../../distributed/weights.js";
import { SolverError } from "../../errors.js";
import type { ElementSet, Problem } from "../../input/problem.js";
import type { KrylovSystem, Operator, Outcome } from "../../krylov/contract.js";
import { startsOf } from "../../linear/lists.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Doubles } from "../../wasm/block.js";
import { Direct } from "../direct/direct.js";
import { renumbered } from "../local-solver.js";
import { findMidpoints } from "../multigrid/midpoints.js";
import type { Krylov, Preconditioned, Preconditioner, PreconditionerFactory } from "../preconditioner.js";
import { type Coarse, coarsePattern } from "./coarse.js";
import { CLASS_KINDS } from "./constraints.js";
import { enrich } from "./enrichment.js";
import { buildLocalProblems, type LocalProblem } from "./local-problems.js";
import type { ConstrainedProblem } from "./neumann.js";
import { anchorCoarse, releasePressure } from "./pressure-level.js";
import { type ProposalKind, proposeWeights } from "./proposals.js";
import { type BddcSettings, type CoarseSettings, LARGEST_DIRECT_COARSE, partitionRequest } from "./settings.js";

/**
 * Balancing domain decomposition by constraints, with a Krylov method on the interface. The coarse problem is
 * factored, or is served by one application of another preconditioner, such as BDDC on a further level.
 * Dohrmann, SIAM J. Sci. Comput. 25, 2003; Kůs and Šístek, Adv. Eng. Softw. 110, 2017, §3.2. Where the matrix is
 * not definite: Hanek, Šístek and Burda, SIAM J. Sci. Comput. 42, 2020.
 */
export class Bddc implements Preconditioner {
  protected topology!: Topology;
  protected structures!: Substructures;
  protected weights: Weights[] = [];
  private readonly decomposer: Decomposer;
  private neumann: ConstrainedProblem[] = [];
  private coarseStarts!: Int32Array;
  private upper: { preconditioner: Preconditioner; source: RootSource; signature: string } | undefined;
  private coarse!: Preconditioned;

  constructor(
    protected readonly context: Context,
    protected readonly settings: BddcSettings,
    protected readonly create: PreconditionerFactory,
    protected readonly level = 1,
  ) {
    this.decomposer = new Decomposer(context, (problem) => partitionRequest(problem, settings, level > 1));
  }

  protected get interfaceSystem(): KrylovSystem {
    const { interfaceSpace, schur } = this.structures;
    return { space: interfaceSpace.vectors, operator: schur, preconditioner: this.onInterface };
  }

  async setup(source: Source): Promise<Preconditioned> {
    const { context, settings, decomposer } = this;
    const { ranks, report } = context;
    const { problem } = source;
    const pivoted = settings.definite === false;
    const released =
      problem && pivoted ? releasePressure({ ...problem, hints: { ...problem.hints, pivoted } }) : undefined;
    const marked = problem && settings.local === "firstOrder" ? this.withMidpoints(problem) : undefined;
    const { topology, structures } = await decomposer.decompose(source.with(released?.problem ?? marked ?? problem));
    [this.topology, this.structures] = [topology, structures];
    const { locals, adaptive } = await (pivoted ? this.setUpPivoted() : this.setUpDefinite());
    this.neumann = locals.map(({ neumann }) => neumann);
    this.coarseStarts = startsOf(this.neumann.map(({ constraintCount }) => constraintCount));

    ranks.clock.enter("coarse");
    report?.("coarse", 0);
    const elements = await ranks.gather(locals.map(({ element }) => element));
    const pattern = elements && coarsePattern(topology, elements.flat());
    if (pattern) this.completeCoarse(pattern.problem, problem!, released?.anchors ?? []);
    this.coarse = await this.setUpCoarse(pattern, adaptive);
    return {
      system: structures,
      apply: (r, z) => structures.solveCondensed(r, z, this.onInterface),
      solveReduced: (b, x, krylov) =>
        structures.solveCondensed(b, x, (load, values) => this.solveInterface(load, values, krylov)),
      shape: {
        subdomains: decomposer.subdomainCount,
        levels: 1 + this.coarse.shape.levels,
        coarse: pattern && coarseShape(topology, pattern.counts),
      },
      subdomains: () => decomposer.layout!.subdomains(),
    };
  }

  dispose(): void {
    this.upper?.preconditioner.dispose();
    this.decomposer.dispose();
  }

  protected solveInterface(load: Doubles, values: Doubles, krylov: Krylov): Promise<Outcome> {
    return krylov.run(this.interfaceSystem, load, values);
  }

  protected nextLevel(context: Context, settings: BddcSettings): Preconditioner {
    return new Bddc(context, settings, this.create, this.level + 1);
  }

  protected coarseSolver(coarse: Preconditioned): Operator {
    return coarse.apply;
  }

  /**
   * Solves the partially assembled problem, in which subdomains agree only in their primal constraints. It goes in
   * place on their interface vectors, and with `weights` these apply before and after.
   */
  protected async solvePartiallyAssembled(weights: Weights[] = []): Promise<void> {
    const { structures, neumann, coarseStarts, coarse } = this;
    const { clock } = this.context.ranks;
    const partOf = (vector: Float64Array, i: number): Float64Array =>
      vector.subarray(coarseStarts[i], coarseStarts[i + 1]);
    const loads = new Float64Array(coarseStarts[neumann.length]);
    await structures.forEach((_, local, i) => neumann[i].begin(local, weights[i], partOf(loads, i)));
    const previous = clock.enter("coarse");
    const values = (await applyThrough(coarse.system, this.coarseSolver(coarse), loads))!;
    clock.enter(previous);
    await structures.forEach((_, local, i) => neumann[i].finish(partOf(values, i), weights[i], local));
  }

  private withMidpoints(problem: Problem): Problem | undefined {
    return this.context.workspace.home.scoped((scratch) => {
      const ends = findMidpoints(scratch, problem, true);
      if (ends) scratch.kernels.limitMidpoints(ends.length / 2, ends);
      return ends && { ...problem, hints: { ...problem.hints, ends: ends.copy() } };
    });
  }

  private completeCoarse(coarse: Problem, fine: Problem, anchors: number[]): void {
    const { elements } = coarse.source as { elements: ElementSet };
    const { parts } = (this.settings.coarse ?? {}) as { parts?: number[] };
    const count = elements.valueStarts.length;
    coarse.symmetric = this.structures.symmetric;
    coarse.hints = { fields: fine.hints?.fields };
    anchorCoarse(coarse, this.decomposer.layout!, anchors);
    elements.parts = parts && checkIndices("coarse.parts", parts, count, count, "one for each subdomain");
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
    // Adaptive constraints need the mid-side nodes too.
    const firstOrder = !adaptive && subdomains.some(({ hints }) => hints.ends);
    return { locals: await this.factorSubdomains(constraints, firstOrder), adaptive };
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

  private factorSubdomains(extra: Map<number, Float64Array>, firstOrder = false): Promise<LocalProblem[]> {
    const { context, topology, structures, settings, decomposer } = this;
    const kinds = settings.constraints ?? CLASS_KINDS;
    return buildLocalProblems(context, topology, structures.subdomains, kinds, extra, decomposer.analyses, {
      single: settings.precision !== "double",
      firstOrder,
    });
  }

  /** z ← Σ RᵢᵀWᵢ (uᵢ + Φᵢ u_C), where uᵢ solves the constrained Neumann problem for Wᵢ Rᵢ r. */
  private readonly onInterface: Operator = async (r, z) => {
    this.structures.interfaceSpace.spread(r);
    await this.solvePartiallyAssembled(this.weights);
    await this.structures.interfaceSpace.assemble(z);
  };

  /** The root cuts the next level by its pattern, and the coarse matrices go straight to the ranks that need them. */
  private async setUpCoarse(pattern: OnRoot<Coarse>, adaptive: boolean): Promise<Preconditioned> {
    const { ranks, workspace } = this.context;
    // New values can change the constraints, and with them the pattern that the upper level was made for.
    const { size, signature } = await ranks.scatter(() => ({
      size: pattern!.problem.size,
      signature: `${adaptive},${pattern!.signature}`,
    }));
    if (signature !== this.upper?.signature) {
      this.upper?.preconditioner.dispose();
      const context = { ranks, workspace };
      const preconditioner = this.chooseUpper(context, size, adaptive);
      this.upper = { preconditioner, source: new RootSource(context, undefined), signature };
    }
    const matrices = this.neumann.map(({ coarseMatrix }) => coarseMatrix);
    const elements = new HeldElements(ranks, this.topology.firstSubdomains, matrices);
    const source = this.upper.source.with(pattern?.problem, { unknowns: pattern?.rankUnknowns, elements });
    return this.upper.preconditioner.setup(source).catch((thrown: unknown) => {
      const error = renumbered(thrown, () => undefined);
      if (!(error instanceof SolverError && error.code === "singular" && this.settings.constraints)) throw error;
      const advice = "The chosen constraints may also be too few to join the subdomains.";
      throw new SolverError("singular", `${error.message} ${advice}`);
    });
  }

  private chooseUpper(context: Context, size: number, adaptive: boolean): Preconditioner {
    const { levels, threshold, definite, precision, nested } = this.settings;
    // Coarse elements have no coefficients of their own.
    const weights = this.settings.weights === "coefficient" ? "stiffness" : this.settings.weights;
    const further = levels === undefined ? size > LARGEST_DIRECT_COARSE && this.level < 4 : this.level + 1 < levels;
    const upper =
      (this.settings.coarse as CoarseSettings | undefined) ??
      (further ? { name: "bddc", weights, threshold } : { name: "direct" });
    if (upper.name === "bddc")
      return this.nextLevel(context, { levels, adaptive, definite, precision, nested, ...upper });
    if (upper.name === "direct")
      return new Direct(context, { coarse: definite !== false && precision !== "double" ? "single" : "double" });
    return this.create(context, upper);
  }
}
