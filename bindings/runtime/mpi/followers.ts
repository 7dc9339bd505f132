// MPI processes in place of worker threads: the first has the whole system, and the others follow its commands.
import { type AnyCommand, ModesProgram } from "../../eigen/modes-program.js";
import type { OnRoot } from "../../parallel/ranks.js";
import { replaceThreads } from "../../solver/placement.js";
import { Workspace } from "../../wasm/workspace.js";
import type { MpiRanks } from "./ranks.js";

/** A command for one of the solvers that are alive, the end of that solver, or the end of all work. */
type Order = { solver: number; command?: AnyCommand } | undefined;

async function follow(ranks: MpiRanks): Promise<void> {
  const programs = new Map<number, ModesProgram>();
  for (let order: Order; (order = (await ranks.link.receive(0)) as Order);) {
    const { solver, command } = order;
    if (!programs.has(solver)) programs.set(solver, new ModesProgram({ ranks, workspace: await Workspace.open() }));
    // The first rank hears of a failure too, and decides what comes next.
    if (command) await ranks.together(() => programs.get(solver)!.join(command)).catch(() => undefined);
    else {
      programs.get(solver)!.dispose();
      programs.delete(solver);
    }
  }
}

/** Runs `work` on the first rank alone. The solvers that it starts, one call at a time, run on all ranks. */
export async function leadRanks<Result>(ranks: MpiRanks, work: () => Promise<Result>): Promise<OnRoot<Result>> {
  if (!ranks.isRoot) return void (await follow(ranks));
  const tell = (order: Order): void => {
    for (let rank = 1; rank < ranks.count; rank++) ranks.link.send(rank, order);
  };
  let solvers = 0;
  replaceThreads(() => {
    const solver = solvers++;
    return {
      ranks,
      warnings: [],
      run: (command, part) => (tell({ solver, command }), ranks.together(part)),
      interrupt: () => undefined,
      stop: () => tell({ solver }),
    };
  });
  try {
    return await work();
  } finally {
    replaceThreads();
    tell(undefined);
  }
}
