import { type EigenProblem, findEigenpairs } from "../eigen/eigenpairs.js";
import type { System } from "../input/system.js";
import { failureOf } from "../parallel/failure.js";
import { portsOf, type WebWorker, type WorkerStart } from "../parallel/workers.js";
import type { CheckedOptions } from "../solver/options.js";
import { rootPlacement } from "../solver/placement.js";
import { TeamSolver } from "../solver/solver.js";
import { adoptKernels } from "../wasm/load.js";
import type { Call, Notice, Request } from "./page-messages.js";
import { unpack } from "./parcel.js";

/** Makes this worker the root rank, which holds a page's solver and answers its calls. It may be started again for another. */
export function servePage({ commands, kernels }: WorkerStart): void {
  adoptKernels(kernels);
  const tell = (notice: Notice, moved: Transferable[] = []): void => commands.postMessage(notice, moved);
  let solver: TeamSolver;
  let own: CheckedOptions;
  let running: AbortController | undefined;

  // The page starts the other ranks: it has the caller's factory, and is not busy with the partition meanwhile.
  const worker = (): WebWorker => {
    let index: number;
    return {
      postMessage(start: WorkerStart) {
        index = start.index;
        tell({ name: "startRank", start }, portsOf(start));
      },
      addEventListener: () => undefined,
      terminate: () => tell({ name: "endRank", index }),
    };
  };

  const answer = async (call: Call): Promise<unknown> => {
    if (call.name === "precondition") return solver.precondition(call.rhs);
    if (call.name === "update") return solver.update(unpack(call.parcel) as System, call.options);
    const { signal } = (running = new AbortController());
    if (call.name === "solve") return solver.solve(call.rhs, { initialGuess: call.initialGuess, signal });
    if (call.name === "solveMany") return solver.solveMany(call.loads, { signal });
    return findEigenpairs(unpack(call.parcel) as EigenProblem, { ...call.settings, solver: { ...own, signal } });
  };

  commands.onmessage = ({ data }: MessageEvent<Request>) => {
    if (data.name === "open") {
      const { options, reused, wantsPartition } = data;
      options.onProgress = (progress) => tell({ name: "progress", progress });
      if (wantsPartition) options.onPartition = (subdomains) => tell({ name: "partition", subdomains });
      own = { ...options, worker };
      solver = new TeamSolver(own, reused, rootPlacement(own));
    } else if (data.name === "abort") running?.abort();
    else if (data.name === "close") {
      solver.dispose();
      commands.close();
    } else {
      answer(data)
        .then((value) =>
          tell({ name: "answer", value, bytes: data.name === "eigenpairs" ? Infinity : solver.rankBytes[0] }),
        )
        .catch((error: unknown) => tell({ name: "failure", failure: failureOf(error, "The solver's worker") }));
    }
  };
}
