import type { EigenOptions } from "../../eigen/options.js";
import type { Eigenpairs } from "../../errors.js";
import type { System } from "../../input/system.js";
import { refuse } from "../../option-checks.js";
import { DISPOSE, disposedError } from "../../owner.js";
import { Queue } from "../../queue.js";
import type { SolveOptions, UpdateOptions } from "../../solver/options.js";
import { eigenpairs } from "../eigenpairs.js";
import { leadRanks } from "./followers.js";
import { MpiRanks } from "./ranks.js";
import type { Share } from "./share.js";
import { type MpiOptions, type MpiResult, ShareSolver } from "./solver.js";

export interface MpiSolver extends Disposable {
  /** A guess has this rank's unknowns, and agrees with the other ranks' on those that they share. */
  solve(rhs: ArrayLike<number>, options?: Pick<SolveOptions, "initialGuess">): Promise<MpiResult>;
  /** A result for each right-hand side. */
  solveMany(loads: ArrayLike<number>[]): Promise<MpiResult[]>;
  /** Takes new values on the same pattern, with the same `toGlobal`. */
  update(share: Share, options?: UpdateOptions): Promise<void>;
  /** Frees this rank's memory, once the calls made so far have ended. */
  dispose(): void;
}

/** The processes that mpirun started. All must make the same calls in the same order; a call fails on all or none. */
export interface World {
  readonly rank: number;
  readonly size: number;
  /** The whole right-hand side is the sum of the ranks' own. `x` has this rank's unknowns. */
  solve(
    share: Share,
    rhs: ArrayLike<number>,
    options?: MpiOptions & Pick<SolveOptions, "initialGuess">,
  ): Promise<MpiResult>;
  createSolver(share: Share, options?: MpiOptions): Promise<MpiSolver>;
  /** The first rank brings the whole system and the options, and alone gets the result. All ranks share LOBPCG's work. */
  eigenpairs(
    system: System | undefined,
    options?: Omit<EigenOptions, "threads" | "worker" | "signal">,
  ): Promise<Eigenpairs | undefined>;
  /** Every rank's value, in rank order. */
  allGather<Value>(value: Value): Promise<Value[]>;
}

const queue = new Queue();

/** Starts MPI, which then ends with the process. Without mpirun the world has one rank. */
export async function joinWorld(): Promise<World> {
  const ranks = await MpiRanks.join();

  async function createSolver(share: Share, options: MpiOptions = {}): Promise<MpiSolver> {
    const solver = await queue.run(() => ShareSolver.create(ranks, share, options, true));
    let disposed = false;
    const call = <Result>(work: () => Promise<Result>): Promise<Result> =>
      queue.run(async () => {
        await ranks.together(async () => (disposed ? Promise.reject(disposedError("solver")) : undefined));
        return work();
      });
    const dispose = (): void => void queue.run(() => ((disposed = true), solver.dispose()));
    return {
      solve: (rhs, own) => call(() => solver.solve(rhs, own)),
      solveMany: (loads) => call(() => solver.solveMany(loads)),
      update: (next, own = {}) => call(() => solver.update(next, own)),
      dispose,
      [DISPOSE]: dispose,
    };
  }

  return {
    rank: ranks.index,
    size: ranks.count,
    createSolver,
    solve: (share, rhs, options = {}) =>
      queue.run(async () => {
        const { initialGuess, ...rest } = options ?? {};
        const solver = await ShareSolver.create(ranks, share, rest, false);
        return solver.solve(rhs, { initialGuess }).finally(() => solver.dispose());
      }),
    eigenpairs: (system, options = {}) =>
      queue.run(() =>
        ranks.together(() =>
          leadRanks(ranks, () => {
            const local = ["threads", "worker", "signal"].find((key) => key in Object(options));
            return local ? refuse(`${local} does not apply across MPI ranks.`) : eigenpairs(system!, options);
          }),
        ),
      ),
    allGather: (value) => queue.run(() => ranks.together(() => ranks.allGather(value))),
  };
}
