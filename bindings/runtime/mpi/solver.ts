import { checkFinite, checkKeys } from "../../checks.js";
import { singularError } from "../../distributed/pivots.js";
import { FIXED } from "../../input/problem.js";
import type { SolveResult, Stop } from "../../errors.js";
import { type KrylovSettings, stopsByResidual } from "../../krylov/iterate.js";
import { pick, unknownsOf } from "../../linear/lists.js";
import { dot, largestAt, norm } from "../../linear/vectors.js";
import { partitionRequest } from "../../preconditioners/bddc/settings.js";
import type { Method, Solved } from "../../preconditioners/method.js";
import { bddc } from "../../solver/catalogue/bddc.js";
import type { Plan } from "../../solver/catalogue/definition.js";
import { refuse } from "../../option-checks.js";
import { type CheckedOptions, checkOptions, type SolverOptions } from "../../solver/options.js";
import type { Conditions } from "../../input/prepare.js";
import { clearNoise, Judge, measureNorms } from "../../solver/refinement.js";
import { progressOf } from "../../solver/session.js";
import { Workspace } from "../../wasm/workspace.js";
import { dealShares } from "./deal.js";
import type { MpiRanks } from "./ranks.js";
import { prepareShare, type Share } from "./share.js";
import type { SharedNodes } from "./shared-nodes.js";
import type { Traffic } from "./transport.js";

const OPTION_NAMES = ["method", "tolerance", "maxIterations", "subdomains", "levels", "onProgress"] as const;

/** The method is BDDC. `subdomains` is the number into which this rank's elements are cut. */
export type MpiOptions = Pick<SolverOptions, (typeof OPTION_NAMES)[number]>;

export interface RankFigures {
  /** Its WebAssembly memory. */
  bytes: number;
  /** What it sent in a step of the iteration, on average. */
  perIteration: Traffic;
}

/** `x`, `phases` and the times are this rank's. The rest describes the whole system, and is the same on all ranks. */
export interface MpiResult extends SolveResult {
  /** Those that are not fixed. */
  unknowns: number;
  /** b·x. */
  compliance: number;
  ranks: RankFigures[];
}

interface Setup {
  method: Method;
  krylov: KrylovSettings | undefined;
  conditions: Conditions;
  block: number;
  /** The unknowns for which this rank answers in a norm. */
  owned: Int32Array;
  /** The size of each equation. */
  scales: Float64Array;
  shape: Method["shape"];
  phases: SolveResult["phases"];
  seconds: number;
  bytes: number;
}

export function checkMpiOptions(given: MpiOptions): CheckedOptions {
  checkKeys("The options object", given, OPTION_NAMES, "invalidOption");
  const options = checkOptions(given);
  const { name } = options.method;
  if (name !== "auto" && name !== "bddc") refuse(`Across MPI ranks the method is "bddc", not "${name}".`);
  return options;
}

/** One rank's part of a BDDC solver. All ranks call the same member at the same time, within `link.run`. */
export class ShareSolver {
  private constructor(
    private readonly ranks: MpiRanks,
    private readonly options: CheckedOptions,
    private readonly workspace: Workspace,
    readonly shared: SharedNodes,
    private readonly setup: Setup,
  ) {}

  /** With `regular`, the caller vouches that the given parts are boxes of a grid. */
  static async create(ranks: MpiRanks, share: Share, options: CheckedOptions, regular = false): Promise<ShareSolver> {
    const started = performance.now();
    const { clock } = ranks;
    const { subdomains, levels, tolerance, maxIterations, onProgress } = options;
    const settings = await ranks.allGather(JSON.stringify([options.method, levels, tolerance, maxIterations]));
    if (new Set(settings).size > 1) refuse("All ranks need the same method, levels, tolerance and maxIterations.");
    clock.reset();
    clock.enter("partition");
    const { prepared, shared } = await prepareShare(ranks, share);
    const { problem, conditions } = prepared;
    const plan = bddc.complete({ ...options.method, name: "bddc", levels } as Plan, {
      ...prepared,
      form: "subdomains",
    });
    const workspace = await Workspace.open();
    try {
      const request = { ...partitionRequest(problem, { subdomains }, false), regular };
      const dealt = await dealShares(workspace.home, ranks, problem, shared, request);
      const method = bddc.create(
        { ranks, workspace, dealt, report: (phase, fraction) => onProgress?.({ phase, fraction }) },
        plan,
      );
      await method.setup(undefined);
      const owned = unknownsOf(shared.owned, problem.block);
      const scales = (await method.equationScales())!;
      const shape = await ranks.scatter(() => method.shape);
      clock.enter(undefined);
      const spent = {
        phases: { ...clock.seconds },
        seconds: (performance.now() - started) / 1000,
        bytes: workspace.bytes,
      };
      const setup = { method, krylov: plan.krylov, conditions, block: problem.block, owned, scales, shape, ...spent };
      return new ShareSolver(ranks, options, workspace, shared, setup);
    } catch (error) {
      workspace.dispose();
      throw error;
    }
  }

  /** The whole load is the sum of the ranks' `given` ones. The caller checks `converged`. */
  async solve(given: ArrayLike<number>): Promise<MpiResult> {
    const started = performance.now();
    const { ranks, setup } = this;
    const { status, liftFor } = setup.conditions;
    const rhs = checkFinite("rhs", given, status.length, "one for each unknown of this rank");
    ranks.clock.reset(setup.phases);
    ranks.clock.enter("iterate");
    const lift = liftFor?.(rhs);
    const load = await this.shared.sum(
      rhs.map((value, i) => (status[i] === FIXED ? 0 : value - (lift?.load[i] ?? 0))),
      setup.block,
    );
    // In units of the largest load, no square overflows.
    const unit = Math.max(...(await ranks.allGather(Math.abs(load[largestAt(load)] ?? 0)))) || 1;
    const { correction, perIteration, ...outcome } = await this.refine(load.map((value) => value / unit));
    const x = correction.map((value, i) => unit * value + (lift?.values[i] ?? 0));

    const unknowns = setup.owned.reduce((sum, i) => sum + Number(status[i] !== FIXED), 0);
    const all = await ranks.allGather({ unknowns, compliance: dot(rhs, x), bytes: setup.bytes, perIteration });
    const total = (key: "unknowns" | "compliance" | "bytes"): number => all.reduce((sum, part) => sum + part[key], 0);
    ranks.clock.enter(undefined);
    const { stop, history, eigenvalues } = outcome;
    return {
      x,
      ...outcome,
      converged: stop === "converged" || stop === "roundingLimit",
      iterations: history.length - 1,
      conditionEstimate: eigenvalues && eigenvalues.largest / eigenvalues.smallest,
      method: "bddc",
      reason: "it is the method across MPI ranks",
      ...setup.shape,
      threads: 1,
      setupSeconds: setup.seconds,
      solveSeconds: (performance.now() - started) / 1000,
      phases: { ...ranks.clock.seconds },
      bytes: total("bytes"),
      unknowns: total("unknowns"),
      compliance: total("compliance"),
      ranks: all.map(({ bytes, perIteration }) => ({ bytes, perIteration })),
    };
  }

  dispose(): void {
    this.setup.method.dispose();
    this.workspace.dispose();
  }

  /** The 2-norm of a whole vector, plain and with each entry divided by the size of its equation. */
  private async norms(vector: Float64Array): Promise<{ plain: number; scaled: number }> {
    const { owned, scales } = this.setup;
    const all = await this.ranks.allGather(measureNorms(pick(vector, owned), pick(scales, owned)));
    const [plain, scaled] = (["plain", "scaled"] as const).map((key) =>
      norm(Float64Array.from(all, (part) => part[key])),
    );
    return { plain, scaled };
  }

  /** Judges by the recomputed residual, as `Refinement` does where one rank has whole vectors. */
  private async refine(load: Float64Array): Promise<
    Pick<SolveResult, "stop" | "residual" | "history" | "eigenvalues"> & {
      correction: Float64Array;
      perIteration: Traffic;
    }
  > {
    const { method, krylov, conditions, scales } = this.setup;
    const { tolerance, maxIterations, onProgress } = this.options;
    const { sent } = this.ranks.link;
    const loadNorms = await this.norms(load);
    const x = new Float64Array(load.length);
    const history = [Math.sign(loadNorms.plain)];
    const counts: Traffic[] = [];
    let first: Solved | undefined;
    const onStep = (stepNorm: number): void => {
      const residual = stepNorm / loadNorms.plain;
      if (!first) counts.push({ ...sent });
      onProgress?.({
        phase: "iterate",
        fraction: progressOf(residual, tolerance),
        iteration: history.push(residual) - 1,
        residual,
      });
    };
    const judge = new Judge(tolerance, loadNorms);
    let [residual, norms, target] = [load, loadNorms, tolerance * loadNorms.plain];
    let stop: Stop | undefined = loadNorms.plain === 0 ? "converged" : undefined;
    while (!stop) {
      const solved = await method.solve(residual, {
        target,
        maxIterations: maxIterations - (history.length - 1),
        onStep,
      });
      first ??= solved;
      solved.x!.forEach((value, i) => (x[i] += value));
      residual = (await method.multiply(x))!.map((value, i) => (conditions.status[i] === FIXED ? 0 : load[i] - value));
      norms = await this.norms(residual);
      const { plain: solutionNorm } = await this.norms(x);
      const verdict = judge.verdict(norms, () => solutionNorm);
      if (verdict === "singular") throw singularError();
      stop = verdict;
      if (solved.stop === "converged" ? !stopsByResidual(krylov) : (stop ?? "stagnated") === "stagnated")
        stop = solved.stop;
      if (!stop) target = (await this.norms(clearNoise(residual, x, scales))).plain * judge.reduction;
    }
    if (first) history[0] = first.norms[0] / loadNorms.plain;
    const mean = (key: keyof Traffic): number =>
      counts.length < 2 ? 0 : (counts.at(-1)![key] - counts[0][key]) / (counts.length - 1);
    return {
      correction: x,
      stop,
      residual: norms.plain / (loadNorms.plain || 1),
      history,
      eigenvalues: first?.eigenvalues ?? null,
      perIteration: { messages: mean("messages"), bytes: mean("bytes") },
    };
  }
}
