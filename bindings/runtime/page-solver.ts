import { checkFinite, checkKeys } from "../checks.js";
import type { EigenProblem } from "../eigen/eigenpairs.js";
import type { EigenSettings } from "../eigen/options.js";
import { abortError, type Eigenpairs, type SolverError, type SolveResult } from "../errors.js";
import type { System } from "../input/system.js";
import { DISPOSE, disposedError } from "../owner.js";
import { errorOf, failureOf } from "../parallel/failure.js";
import {
  findLauncher,
  type Launcher,
  type Started,
  type WorkerFactory,
  type WorkerStart,
} from "../parallel/workers.js";
import { Queue } from "../queue.js";
import {
  type CheckedOptions,
  checkLoads,
  checkSignal,
  type SolveManyOptions,
  type SolveOptions,
  type UpdateOptions,
} from "../solver/options.js";
import type { Solver } from "../solver/solver.js";
import { loadKernels } from "../wasm/load.js";
import type { Call, Notice, Request } from "./page-messages.js";
import { RootWorker } from "./page-worker.js";
import { pack } from "./parcel.js";

type Sent = [call: Call, moved?: ArrayBuffer[]];

/** A worker's memory is freed only when it ends, so one that has used more than this does not wait for another solver. */
const KEPT_BYTES = 2 ** 26;

/** Stands on a page's main thread for a solver in a worker. All that it does itself is copy. */
export class PageSolver implements Solver {
  private readonly channel = new MessageChannel();
  private readonly workers = new Map<number, Started>();
  private root: RootWorker | undefined;
  /** The most memory that the solver has held, and whether a call is with the worker. */
  private bytes = 0;
  private busy = false;
  private launch: Launcher | undefined;
  private readonly queue = new Queue();
  private waiting: { resolve(value: unknown): void; reject(error: unknown): void } | undefined;
  /** What the caller's own callback threw, which ends the running call. */
  private thrown: { error: unknown } | undefined;
  private broken: SolverError | undefined;
  private readonly onAbort = (): void => this.stop(abortError(this.options.signal!));

  constructor(
    private readonly options: CheckedOptions,
    reused: boolean,
  ) {
    const { signal, onPartition } = options;
    const plain = { ...options, signal: undefined, worker: undefined, onProgress: undefined, onPartition: undefined };
    this.channel.port1.onmessage = ({ data }: MessageEvent<Notice>) => this.hear(data);
    this.send({ name: "open", options: plain, reused, wantsPartition: onPartition !== undefined });
    signal?.addEventListener("abort", this.onAbort);
    if (signal?.aborted) this.onAbort();
  }

  async solve(rhs: ArrayLike<number>, options: SolveOptions = {}): Promise<SolveResult> {
    checkKeys("The options object of a solve", options, ["initialGuess", "signal"], "invalidOption");
    checkSignal(options.signal);
    const call: Call = {
      name: "solve",
      rhs: checkFinite("rhs", rhs).slice(),
      initialGuess: options.initialGuess && checkFinite("initialGuess", options.initialGuess).slice(),
    };
    return this.enqueue(() => [call], options.signal);
  }

  async solveMany(loads: ArrayLike<number>[], options: SolveManyOptions = {}): Promise<SolveResult[]> {
    const call: Call = { name: "solveMany", loads: checkLoads(loads, options) };
    return this.enqueue(() => [call], options.signal);
  }

  async precondition(rhs: ArrayLike<number>): Promise<Float64Array> {
    const call: Call = { name: "precondition", rhs: checkFinite("rhs", rhs).slice() };
    return this.enqueue(() => [call]);
  }

  update(given: System, options: UpdateOptions = {}): Promise<void> {
    return this.enqueue(async () => {
      const { parcel, moved } = await this.packFor(given);
      return [{ name: "update", parcel, options }, moved];
    });
  }

  /** In place of a set-up. The solver's options are those that it was opened with. */
  eigenpairs(problem: EigenProblem, { count, near, method }: EigenSettings): Promise<Eigenpairs> {
    return this.enqueue(async () => {
      const { parcel, moved } = await this.packFor(problem);
      return [{ name: "eigenpairs", parcel, settings: { count, near, method } }, moved];
    });
  }

  dispose(): void {
    // With further ranks, the solve took far longer than a start.
    if (this.root && !this.broken && !this.busy && this.bytes <= KEPT_BYTES && this.workers.size === 0) {
      this.send({ name: "close" });
      this.root.rest();
      this.root = undefined;
    }
    this.stop(disposedError("solver"));
  }

  [DISPOSE](): void {
    this.dispose();
  }

  /** The worker starts meanwhile. */
  private async packFor(given: unknown): ReturnType<typeof pack> {
    if (!this.launch) {
      const factory = this.options.worker as WorkerFactory | undefined;
      const [launch, kernels] = await Promise.all([findLauncher(factory), loadKernels()]);
      this.launch = launch;
      this.start({ index: 0, commands: this.channel.port2, ports: [], kernels });
    }
    return pack(given, () => this.check()).catch((error: unknown) => {
      throw this.broken ?? errorOf(failureOf(error, "Copying the system"));
    });
  }

  /** Ending the workers is prompt even in the middle of a factorization, and frees all their memory. */
  private stop(reason: SolverError): void {
    this.broken ??= reason;
    this.options.signal?.removeEventListener("abort", this.onAbort);
    this.channel.port1.close();
    for (const worker of this.workers.values()) worker.terminate();
    this.workers.clear();
    this.root?.terminate();
    this.root = undefined;
    this.waiting?.reject(this.broken);
  }

  private start(start: WorkerStart): void {
    if (this.broken) return;
    try {
      const fail = (error: SolverError): void => this.stop(error);
      if (start.index > 0) this.workers.set(start.index, this.launch!(start, fail));
      else this.root = RootWorker.start(this.options.worker as WorkerFactory | undefined, this.launch!, start, fail);
    } catch (error) {
      this.stop(error as SolverError);
    }
  }

  private check(): void {
    if (this.broken) throw this.broken;
  }

  private send(request: Request, moved: ArrayBuffer[] = []): void {
    this.check();
    this.channel.port1.postMessage(request, moved);
  }

  private hear(notice: Notice): void {
    if (this.broken) return;
    if (notice.name === "startRank") this.start(notice.start);
    else if (notice.name === "endRank") this.workers.get(notice.index)?.terminate();
    else if (notice.name === "answer" || notice.name === "failure") {
      this.busy = false;
      this.bytes = Math.max(this.bytes, notice.name === "answer" ? notice.bytes : Infinity);
      if (this.thrown) this.waiting!.reject(this.thrown.error);
      else if (notice.name === "answer") this.waiting!.resolve(notice.value);
      else this.waiting!.reject(errorOf(notice.failure));
    } else if (!this.thrown) {
      try {
        if (notice.name === "progress") this.options.onProgress?.(notice.progress);
        else this.options.onPartition!(notice.subdomains);
      } catch (error) {
        this.abortCall(error);
      }
    }
  }

  private abortCall(error: unknown): void {
    this.thrown ??= { error };
    if (!this.broken) this.send({ name: "abort" });
  }

  /** An aborted call rejects at once, while the next one still waits for the worker to unwind. */
  private enqueue<Result>(prepare: () => Sent | Promise<Sent>, signal?: AbortSignal): Promise<Result> {
    return new Promise((resolve, reject) => {
      let running = false;
      const onAbort = (): void => {
        reject(abortError(signal!));
        if (running) this.abortCall(abortError(signal!));
      };
      const run = async (): Promise<Result> => {
        const sent = await prepare();
        if (signal?.aborted) throw abortError(signal);
        this.send(...sent);
        [running, this.busy, this.thrown] = [true, true, undefined];
        return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
      };
      signal?.addEventListener("abort", onAbort);
      this.queue
        .run(run)
        .finally(() => signal?.removeEventListener("abort", onAbort))
        .then(resolve, reject);
    });
  }
}
