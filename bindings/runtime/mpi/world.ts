import { notConvergedError } from "../../solver/session.js";
import { DISPOSE, disposedError } from "../../solver/solver.js";
import { MpiRanks } from "./ranks.js";
import type { Share } from "./share.js";
import { checkMpiOptions, type MpiOptions, type MpiResult, ShareSolver } from "./solver.js";

export interface MpiSolver extends Disposable {
  solve(rhs: ArrayLike<number>): Promise<MpiResult>;
  /** Frees this rank's memory, once the calls made so far have ended. */
  dispose(): void;
}

/** The processes that mpirun started. All must make the same calls in the same order; a call fails on all or none. */
export interface World {
  readonly rank: number;
  readonly size: number;
  /** The whole right-hand side is the sum of the ranks' own. `x` has this rank's unknowns. */
  solve(share: Share, rhs: ArrayLike<number>, options?: MpiOptions): Promise<MpiResult>;
  createSolver(share: Share, options?: MpiOptions): Promise<MpiSolver>;
  /** Every rank's value, in rank order. */
  allGather<Value>(value: Value): Promise<Value[]>;
}

let queue: Promise<unknown> = Promise.resolve();

/** Starts MPI, which then ends with the process. Without mpirun the world has one rank. */
export async function joinWorld(): Promise<World> {
  const ranks = await MpiRanks.join();
  const together = <Result>(work: () => Promise<Result>): Promise<Result> => {
    const result = queue.then(() => ranks.link.run(work));
    queue = result.catch(() => undefined);
    return result;
  };

  async function createSolver(share: Share, options: MpiOptions = {}): Promise<MpiSolver> {
    let solver: ShareSolver | undefined;
    const dispose = (): void => {
      queue = queue.then(() => {
        solver?.dispose();
        solver = undefined;
      });
    };
    const { tolerance } = await together(async () => {
      const checked = checkMpiOptions(options);
      solver = await ShareSolver.create(ranks, share, checked);
      return checked;
    }).catch((error: unknown) => {
      dispose();
      throw error;
    });
    const solve = async (rhs: ArrayLike<number>): Promise<MpiResult> => {
      const result = await together(() => solver?.solve(rhs) ?? Promise.reject(disposedError("solver")));
      // Outside the call, so that each rank's error has its own share of the result.
      if (!result.converged) throw notConvergedError(result, tolerance);
      return result;
    };
    return { solve, dispose, [DISPOSE]: dispose };
  }

  return {
    rank: ranks.index,
    size: ranks.count,
    createSolver,
    async solve(share, rhs, options) {
      const solver = await createSolver(share, options);
      return solver.solve(rhs).finally(solver.dispose);
    },
    allGather: (value) => together(() => ranks.allGather(value)),
  };
}
