import type { Problem } from "../../input/problem.js";
import type { Substructures } from "../../distributed/substructures.js";
import { type Goal, Iteration, type KrylovSystem, type Outcome } from "../../krylov/contract.js";
import { iterate } from "../../krylov/iterate.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { partitionRequest } from "../bddc/settings.js";
import { Decomposer } from "../decomposer.js";
import type { Context, Method, Solved } from "../method.js";
import { solveCarrying } from "./carrying.js";
import { CoarseSpace } from "./coarse-space.js";
import { Forms } from "./forms.js";
import type { Parts } from "./parts.js";
import type { Settings } from "./settings.js";
import { buildParts } from "./subdomain-parts.js";

/** x ← x + ρMr. Le Tallec, De Roeck and Vidrascu 1991, eq. (2). */
async function relax(rho: number, system: KrylovSystem, r: Doubles, x: Doubles, goal: Goal): Promise<Outcome> {
  const { space, operator, preconditioner } = system;
  const arena = space.arena.child();
  try {
    const iteration = new Iteration(r, x.fill(0), await space.norm(r), goal, () => arena.doubles(space.size));
    const [z, image] = [iteration.vector(), iteration.vector()];
    while (iteration.running) {
      await preconditioner(r, z);
      await operator(z, image);
      space.add(rho, z, x);
      space.add(-rho, image, r);
      iteration.record(await space.norm(r));
    }
    return { stop: iteration.stop, norms: iteration.norms, eigenvalues: null };
  } finally {
    arena.dispose();
  }
}

/**
 * The Neumann-Neumann preconditioner on the interface, by itself or balanced by a coarse space.
 * De Roeck and Le Tallec, 4th Symp. on Domain Decomposition, 1991; Mandel and Brezina, Math. Comp. 65, 1996.
 */
export class Balancing implements Method {
  private readonly decomposer: Decomposer;
  private coarseArena: Arena | undefined;
  private structures!: Substructures;
  private parts!: Parts;
  private coarse: CoarseSpace | undefined;
  private forms: Forms | undefined;

  constructor(
    private readonly context: Context,
    private readonly settings: Settings,
  ) {
    this.decomposer = new Decomposer(context, (problem) => ({
      ...partitionRequest(problem, { subdomains: settings.subdomains }, false),
      smooth: true,
    }));
  }

  get shape(): Method["shape"] {
    const { coarse } = this;
    return { subdomains: this.decomposer.layout!.subdomainCount, levels: coarse ? 2 : 1, coarse: coarse?.shape };
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    const { context, settings, decomposer } = this;
    this.coarseArena?.clear();
    const { topology, structures } = await decomposer.decompose(problem);
    this.structures = structures;
    this.parts = await buildParts(context, structures, { topology, settings, analyses: decomposer.analyses });
    if (!settings.form) return;
    context.ranks.clock.enter("coarse");
    context.report?.("coarse", 0);
    this.coarse = await CoarseSpace.build(
      (this.coarseArena ??= context.workspace.arena()),
      topology,
      this.parts,
      settings.coarseSweeps,
    );
    this.forms = new Forms(this.parts, this.coarse);
  }

  async solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved> {
    const { parts, forms } = this;
    const { form, krylov = { name: "cg" }, relaxation, carry } = this.settings;
    const run = (system: KrylovSystem, r: Doubles, x: Doubles): Promise<Outcome> =>
      relaxation ? relax(relaxation, system, r, x, goal) : iterate(krylov, system, r, x, goal);
    if (carry) return solveCarrying(this.structures, parts, rhs, run);
    const oneLevel = { space: parts.space.vectors, operator: parts.schur, preconditioner: parts.neumann };
    let outcome!: Outcome;
    const x = await this.structures.solve(rhs, async (load, solution) => {
      outcome = await (forms ? forms.solve(form!, load, solution, run) : run(oneLevel, load, solution));
    });
    return { ...outcome, x };
  }

  /** The forms that rely on a balanced residual give way to the full one here. */
  precondition(rhs: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    const form = this.settings.form === "additive" ? "additive" : "full";
    return this.structures.solve(rhs, this.forms?.[form] ?? this.parts.neumann);
  }

  multiply(x: OnRoot<Float64Array>): Promise<OnRoot<Float64Array>> {
    return this.structures.multiply(x);
  }

  equationScales(): Promise<OnRoot<Float64Array>> {
    return this.structures.diagonal();
  }

  dispose(): void {
    this.coarseArena?.dispose();
    this.decomposer.dispose();
  }
}
