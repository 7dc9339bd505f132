// BDDC for H(curl). Dohrmann and Widlund, Comm. Pure Appl. Math. 69, 2016: the circulation along each edge of the
// subdomains and its first moment are primal, and the weights are deluxe.
import type { Context } from "../../distributed/context.js";
import { RootSource } from "../../distributed/root-source.js";
import type { Source } from "../../distributed/source.js";
import { applyThrough } from "../../distributed/system.js";
import type { Prepared } from "../../input/prepare.js";
import type { Operator } from "../../krylov/contract.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Doubles } from "../../wasm/block.js";
import { baseline } from "../baselines.js";
import { OnRows } from "../on-rows.js";
import type { Krylov, Preconditioned, Preconditioner, Solved } from "../preconditioner.js";
import { EdgeBasis } from "./edge-basis.js";

export const EDGE_ELEMENT_SETTINGS = { constraints: ["corners", "edges"], weights: "deluxe", adaptive: false } as const;

/** Whether a system says that it is of edge elements, and nothing else about it rules out their change of basis. */
export function hasEdgeElements({ problem, conditions, total }: Prepared): boolean {
  const { hints, symmetric, block, dimension = 3, modes, size, source } = problem;
  // Dense constraints add unknowns that are no edges.
  const fits = hints?.edges?.length === 2 * size && "elements" in source;
  const isPlain = symmetric && block === 1 && dimension === 3 && !("vectors" in modes) && !hints?.meanWeights;
  return fits && isPlain && conditions.kernel.dimension === 0 && !total;
}

/** T M Tᵀ, where M is a substructuring method for TᵀAT. The driver tests the residual of the caller's own system. */
export class InEdgeBasis implements Preconditioner {
  private readonly rows: OnRows;
  private readonly changed: RootSource;
  private basis: OnRoot<EdgeBasis>;

  constructor(
    private readonly context: Context,
    private readonly inner: Preconditioner,
    private readonly subdomains: number | undefined,
  ) {
    this.rows = new OnRows({ ...context, report: undefined }, baseline("none", true));
    this.changed = new RootSource(context, undefined);
  }

  async setup(source: Source): Promise<Preconditioned> {
    const { ranks, workspace } = this.context;
    const { problem } = source;
    const { system } = await this.rows.setup(source);
    ranks.clock.enter("partition");
    this.basis ??= problem && workspace.home.scoped((scratch) => new EdgeBasis(scratch, problem, this.subdomains));
    const { basis } = this;
    const changed = problem && {
      ...problem,
      source: { elements: basis!.elementsOf(problem) },
      modes: { vectors: basis!.modes },
      hints: undefined,
    };
    const method = await this.inner.setup(this.changed.with(changed));
    /** x ← T·operator(Tᵀb). */
    const through = async (b: Doubles, x: Doubles, operator: Operator): Promise<void> => {
      const load = await system.vectors.collect(b);
      const solution = await applyThrough(method.system, operator, basis?.load(load!));
      await system.vectors.distribute(basis?.restore(solution!), x);
    };
    return {
      system,
      apply: (r, z) => through(r, z, method.apply),
      async solveReduced(b, x, krylov) {
        const norm = await system.space.norm(b);
        let solved!: Solved;
        await through(b, x, async (load, values) => {
          // The change of basis alters the norm of a residual, so the same reduction is asked for, with a margin.
          const factor = Math.min(1, (await method.system.space.norm(load)) / norm) / 2;
          const goal = { ...krylov.goal, target: factor * krylov.goal.target };
          const run: Krylov["run"] = (reduced, r, z, own = goal) => krylov.run(reduced, r, z, own);
          solved = await method.solveReduced!(load, values, { goal, run });
        });
        return solved;
      },
      shape: method.shape,
      subdomains: method.subdomains,
    };
  }

  dispose(): void {
    this.rows.dispose();
    this.inner.dispose();
  }
}
