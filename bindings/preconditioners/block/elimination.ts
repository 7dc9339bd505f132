// The null-space method for [A Cᵀ; C 0]. The constraints Cx = g give x = Ty + x₀, any method serves TᵀAT, and the
// multipliers follow from the equations of the unknowns that were eliminated.
import type { Context } from "../../distributed/context.js";
import { singularError } from "../../distributed/pivots.js";
import type { Source } from "../../distributed/source.js";
import { applyThrough } from "../../distributed/system.js";
import { withoutFixed } from "../../input/conditions.js";
import { type Echelon, echelonOf, multipliersOf, particularSolution } from "../../input/constraints/echelon.js";
import { Substitution } from "../../input/constraints/substitution.js";
import { transformSource } from "../../input/constraints/transform.js";
import { FIXED, type Problem } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import { pick, place } from "../../linear/lists.js";
import { multiplyVector } from "../../linear/matrix-algebra.js";
import { refuse } from "../../option-checks.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { Assembled } from "../direct/assembled.js";
import { rootSystem } from "../direct/root-system.js";
import type { Preconditioned, Preconditioner, PreconditionerFactory } from "../preconditioner.js";
import { InnerSolver } from "./inner-solver.js";
import { type Split, splitSaddle } from "./split.js";

export interface EliminationSettings {
  /** The method for TᵀAT; multigrid by default. */
  primal: { name: string };
}

/** The root's way between the saddle point and the problem without constraints. */
class Reduction {
  readonly problem: Problem;
  readonly substitution: Substitution;
  private readonly echelon: Echelon;

  /** The saddle point's vectors have these `unknowns` of its `size`. */
  constructor(
    readonly split: Split,
    private readonly unknowns: Int32Array,
    private readonly size: number,
  ) {
    const { problem, lower, corner, dual } = split;
    if (corner.values.some((value) => value !== 0))
      refuse(
        'The method "elimination" needs multipliers that are not coupled, and have a zero diagonal. Use "saddlePoint".',
      );
    const status = problem.status.slice();
    const request = { status, fixedValues: undefined, stiff: status.map(() => 1), mostEntries: Infinity };
    const { rows } = (this.echelon = echelonOf({ ...lower, targets: new Float64Array(dual.length) }, request));
    if (rows.length < dual.length) throw singularError(dual.find((_, k) => rows[k]?.number !== k));
    this.substitution = new Substitution(problem.size, rows);
    for (const { pivot } of rows) status[pivot] = FIXED;
    this.problem = { ...problem, status, source: transformSource(problem, this.substitution) };
  }

  /** The load Tᵀ(f − Ax₀), and the way back from its solution y. */
  reduce(load: Doubles): { load: Float64Array; restore(y: Float64Array, solution: Doubles): void } {
    const { echelon, substitution, unknowns } = this;
    const { matrix, primal, dual, sign } = this.split;
    const whole = new Float64Array(this.size);
    place(load.view, unknowns, whole);
    const [f, g] = [primal, dual].map((field) => pick(whole, field).map((value) => sign * value));
    const restOf = (x: Float64Array): Float64Array => multiplyVector(matrix, x).map((force, i) => f[i] - force);
    const offset = particularSolution(echelon, g, primal.length);
    return {
      load: withoutFixed(substitution.restrict(restOf(offset)), this.problem.status),
      restore(y, solution) {
        const x = substitution.expand(y).map((value, i) => value + offset[i]);
        place(x, primal, whole);
        place(multipliersOf(echelon, dual.length, restOf(x), new Float64Array()), dual, whole);
        pick(whole, unknowns, solution.view);
      },
    };
  }
}

export class Elimination implements Preconditioner {
  private readonly arena: Arena;
  private readonly primal: InnerSolver;

  constructor(
    private readonly context: Context,
    { primal }: EliminationSettings,
    create: PreconditionerFactory,
  ) {
    this.arena = context.workspace.home.child();
    this.primal = new InnerSolver(context, create, primal);
  }

  async setup(given: Source): Promise<Preconditioned> {
    const { arena } = this;
    const { ranks } = this.context;
    arena.clear();
    ranks.clock.enter("assemble");
    const source = await given.whole();
    const { problem } = source;
    const assembled = problem && new Assembled(arena, problem);
    const reduction: OnRoot<Reduction> =
      problem && new Reduction(splitSaddle(arena, problem), assembled!.unknowns, problem.size);
    const { slaves, masters } = reduction?.substitution ?? {};
    const structure = slaves && [slaves, masters!.starts, masters!.items];
    const inner = await this.primal.setup(reduction?.problem, reduction?.split.primal, structure);
    const through = async (r: Doubles, z: Doubles, solve: Operator): Promise<void> => {
      const reduced = reduction?.reduce(r);
      const y = await applyThrough(inner.system, solve, reduced?.load);
      reduced?.restore(y!, z);
    };
    const { space, multiply } = inner.system;
    const operators = { operator: multiply, preconditioner: inner.apply };
    return {
      system: await rootSystem(arena, ranks, source, assembled),
      apply: (r, z) => through(r, z, inner.apply),
      async solveReduced(b, x, krylov) {
        let outcome;
        await through(b, x, async (load, y) => {
          outcome = await krylov.run({ space, ...operators, transposed: operators }, load, y);
        });
        return outcome!;
      },
      shape: inner.shape,
    };
  }

  dispose(): void {
    this.primal.dispose();
    this.arena.dispose();
  }
}
