import type { System } from "../input/system.js";
import { failureOf } from "../parallel/failure.js";
import { portsOf, type WebWorker, type WorkerStart } from "../parallel/workers.js";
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
    if (call.name === "solveMany") {
      running = new AbortController();
      return solver.solveMany(call.loads, { signal: running.signal });
    }
    if (call.name === "solve") {
      running = new AbortController();
      return solver.solve(call.rhs, { initialGuess: call.initialGuess, signal: running.signal });
    }
    return solver.update(unpack(call.parcel) as System, call.options);
  };

  commands.onmessage = ({ data }: MessageEvent<Request>) => {
    if (data.name === "open") {
      const { options, reused, wantsPartition } = data;
      options.onProgress = (progress) => tell({ name: "progress", progress });
      if (wantsPartition) options.onPartition = (subdomains) => tell({ name: "partition", subdomains });
      const own = { ...options, worker };
      solver = new TeamSolver(own, reused, rootPlacement(own));
    } else if (data.name === "abort") running?.abort();
    else if (data.name === "close") {
      solver.dispose();
      commands.close();
    } else {
      answer(data)
        .then((value) => tell({ name: "answer", value, bytes: solver.rankBytes[0] }))
        .catch((error: unknown) => tell({ name: "failure", failure: failureOf(error, "The solver's worker") }));
    }
  };
}
