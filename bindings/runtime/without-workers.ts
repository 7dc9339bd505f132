import { namingRefusedMemory, WorkerUnavailable } from "../parallel/failure.js";
import { withoutWorkersWarning } from "../parallel/workers.js";
import type { CheckedOptions } from "../solver/options.js";

/** Where workers fail and nobody asked for them, this starts over on the calling thread. */
export function withOrWithoutWorkers<Result>(
  options: CheckedOptions,
  work: (options: CheckedOptions) => Promise<Result>,
): Promise<Result> {
  return work(options).catch((error: unknown) => {
    const workersOptional = (options.threads ?? 1) === 1 && options.worker === undefined;
    if (!(error instanceof WorkerUnavailable && workersOptional)) throw namingRefusedMemory(error);
    return withOrWithoutWorkers({ ...options, worker: withoutWorkersWarning(error.message) }, work);
  });
}
