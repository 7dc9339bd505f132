import type { Context } from "../../distributed/context.js";
import { Decomposer } from "../../distributed/decomposer.js";
import type { Source } from "../../distributed/source.js";
import type { Arena } from "../../wasm/arena.js";
import { partitionRequest } from "../bddc/settings.js";
import type { Preconditioned, Preconditioner } from "../preconditioner.js";
import { solveCarrying } from "./carrying.js";
import { CoarseSpace } from "./coarse-space.js";
import { Forms } from "./forms.js";
import type { Settings } from "./settings.js";
import { buildParts } from "./subdomain-parts.js";

/**
 * The Neumann-Neumann preconditioner on the interface, by itself or balanced by a coarse space.
 * De Roeck and Le Tallec, 4th Symp. on Domain Decomposition, 1991; Mandel and Brezina, Math. Comp. 65, 1996.
 */
export class Balancing implements Preconditioner {
  private readonly decomposer: Decomposer;
  private coarseArena: Arena | undefined;

  constructor(
    private readonly context: Context,
    private readonly settings: Settings,
  ) {
    this.decomposer = new Decomposer(context, (problem) => ({
      ...partitionRequest(problem, { subdomains: settings.subdomains }, false),
      smooth: true,
    }));
  }

  async setup(source: Source): Promise<Preconditioned> {
    const { context, settings, decomposer } = this;
    const { form, carry, coarseSweeps } = settings;
    this.coarseArena?.clear();
    const { topology, structures } = await decomposer.decompose(source);
    const parts = await buildParts(context, structures, { topology, settings, analyses: decomposer.analyses });
    let coarse: CoarseSpace | undefined;
    if (form) {
      context.ranks.clock.enter("coarse");
      context.report?.("coarse", 0);
      coarse = await CoarseSpace.build((this.coarseArena ??= context.workspace.arena()), topology, parts, coarseSweeps);
    }
    const forms = coarse && new Forms(parts, coarse);
    const oneLevel = { space: parts.space.vectors, operator: parts.schur, preconditioner: parts.neumann };
    // Applied by themselves, the forms that rely on a balanced residual give way to the full one.
    const onInterface = forms?.[form === "additive" ? form : "full"] ?? parts.neumann;
    return {
      system: structures,
      apply: (r, z) => structures.solveCondensed(r, z, onInterface),
      solveReduced: (b, x, { run }) =>
        carry
          ? solveCarrying(structures, parts, b, x, run)
          : structures.solveCondensed(b, x, (load, values) =>
              forms ? forms.solve(form!, load, values, run) : run(oneLevel, load, values),
            ),
      shape: { subdomains: decomposer.subdomainCount, levels: coarse ? 2 : 1, coarse: coarse?.shape },
    };
  }

  dispose(): void {
    this.coarseArena?.dispose();
    this.decomposer.dispose();
  }
}
