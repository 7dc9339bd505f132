import { checkFinite, checkKeys } from "../../checks.js";
import { SolverError, type SolveResult } from "../../errors.js";
import { dot } from "../../linear/vectors.js";
import { refuse } from "../../option-checks.js";
import type { ComposedSettings } from "../../preconditioners/schwarz/composed.js";
import { coarseSpacesOf } from "../../preconditioners/schwarz/correction.js";
import {
  type CheckedOptions,
  checkLoads,
  checkOptions,
  checkUpdateOptions,
  type Progress,
  type SolveOptions,
  type SolverOptions,
  type UpdateOptions,
} from "../../solver/options.js";
import { TeamSolver } from "../../solver/solver.js";
import { type OwnCut, SharePlacement } from "./placement.js";
import type { MpiRanks } from "./ranks.js";
import type { Share } from "./share.js";
import type { SharedNodes } from "./shared-nodes.js";
import type { Traffic } from "./transport.js";

const OPTION_NAMES = ["method", "tolerance", "maxIterations", "subdomains", "levels", "onProgress"] as const;

/** `subdomains` is the number into which this rank's part is cut. */
export type MpiOptions = Pick<SolverOptions, (typeof OPTION_NAMES)[number]>;

export interface RankFigures {
  /** Its WebAssembly memory. */
  bytes: number;
  /** What it sent in an iteration, on average. */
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

export function checkMpiOptions(given: MpiOptions): CheckedOptions {
  checkKeys("The options object", given, OPTION_NAMES, "invalidOption");
  const options = checkOptions(given);
  const { correction } = options.method as Partial<ComposedSettings>;
  const interpolates = correction && coarseSpacesOf(correction).some((space) => typeof space === "object");
  const naming = interpolates
    ? "prolongation"
    : ["subspaces", "prolongation", "interiors", "patches"].find((key) => key in options.method);
  if (naming) refuse(`Across MPI ranks, no rank has the nodes of the whole system that "${naming}" names.`);
  return options;
}

/** One rank's part of a solver. All ranks call the same member at the same time. */
export class ShareSolver {
  private readonly placement: SharePlacement;
  private readonly solver: TeamSolver<Share>;
  private size = 0;
  /** What this rank had sent after each iteration of the running solve. */
  private traffic: Traffic[] = [];

  private constructor(
    private readonly ranks: MpiRanks,
    options: CheckedOptions,
    reused: boolean,
    ownCut?: OwnCut,
  ) {
    const onProgress = (progress: Progress): void => {
      if (progress.phase === "iterate") this.traffic.push({ ...ranks.link.sent });
      options.onProgress?.(progress);
    };
    this.placement = new SharePlacement(ranks, options, ownCut);
    this.solver = new TeamSolver({ ...options, onProgress }, reused, this.placement);
  }

  /** A solver that is not `reused` serves one solve. */
  static async create(
    ranks: MpiRanks,
    share: Share,
    given: MpiOptions,
    reused: boolean,
    ownCut?: OwnCut,
  ): Promise<ShareSolver> {
    const options = await ranks.together(async () => {
      const checked = checkMpiOptions(given);
      const { method, levels, tolerance, maxIterations } = checked;
      const settings = await ranks.allGather(JSON.stringify([method, levels, tolerance, maxIterations]));
      if (new Set(settings).size > 1) refuse("All ranks need the same method, levels, tolerance and maxIterations.");
      return checked;
    });
    const solver = new ShareSolver(ranks, options, reused, ownCut);
    await solver.update(share, {}).catch((error: unknown) => {
      solver.dispose();
      throw error;
    });
    return solver;
  }

  get shared(): SharedNodes {
    return this.placement.shared!;
  }

  async update(share: Share, options: UpdateOptions): Promise<void> {
    await this.ranks.together(async () => {
      const all = await this.ranks.allGather(checkUpdateOptions(options));
      if (new Set(all).size > 1) refuse("All ranks need the same keepPreconditioner.");
    });
    await this.solver.update(share, options);
    this.size = share.toGlobal.length;
  }

  /** The whole load is the sum of the ranks' `given` ones. */
  async solve(given: ArrayLike<number>, options: Pick<SolveOptions, "initialGuess"> = {}): Promise<MpiResult> {
    const rhs = await this.ranks.together(async () => {
      const why = "one for each unknown of this rank";
      checkKeys("The options object of a solve", options, ["initialGuess"], "invalidOption");
      if (options.initialGuess) checkFinite("initialGuess", options.initialGuess, this.size, why);
      return checkFinite("rhs", given, this.size, why);
    });
    this.traffic = [];
    const result = await this.solver.solve(rhs, options).catch(async (error: unknown) => {
      // Each rank's error keeps its own part of what was reached.
      if (error instanceof SolverError && error.result)
        Object.assign(error.result, await this.totals(rhs, error.result.x));
      throw error;
    });
    return { ...result, ...(await this.totals(rhs, result.x)) };
  }

  async solveMany(given: ArrayLike<number>[]): Promise<MpiResult[]> {
    const loads = await this.ranks.together(async () => {
      const checked = checkLoads(given, {}, this.size);
      if (new Set(await this.ranks.allGather(checked.length)).size > 1)
        refuse("All ranks need the same number of loads.");
      return checked;
    });
    this.traffic = [];
    const results: MpiResult[] = [];
    for (const [j, result] of (await this.solver.solveMany(loads)).entries())
      results.push({ ...result, ...(await this.totals(loads[j], result.x)) });
    return results;
  }

  dispose(): void {
    this.solver.dispose();
  }

  private async totals(
    rhs: Float64Array,
    x: Float64Array,
  ): Promise<Omit<MpiResult, keyof SolveResult> & { threads: number }> {
    const { ranks, traffic } = this;
    const mean = (key: keyof Traffic): number =>
      traffic.length < 2 ? 0 : (traffic.at(-1)![key] - traffic[0][key]) / (traffic.length - 1);
    const own = { compliance: dot(rhs, x), perIteration: { messages: mean("messages"), bytes: mean("bytes") } };
    const all = await ranks.together(() => ranks.allGather(own));
    return {
      threads: 1,
      unknowns: this.placement.freeUnknowns,
      compliance: all.reduce((sum, { compliance }) => sum + compliance, 0),
      ranks: all.map(({ perIteration }, rank) => ({ bytes: this.solver.rankBytes[rank], perIteration })),
    };
  }
}
