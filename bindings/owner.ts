import { SolverError } from "./errors.js";
import { Queue } from "./queue.js";

/** Older hosts lack the symbol; compilers that lower `using` look for this stand-in. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");

export function disposedError(what: string): SolverError {
  return new SolverError("disposed", `The ${what} has been disposed.`);
}

/** Runs the calls of something that owns memory one after the other, and frees it after the last. */
export class Owner {
  private readonly queue = new Queue();
  private disposed = false;

  constructor(
    private readonly name: string,
    private readonly free: () => void,
  ) {}

  /** The two ways to dispose, as members of the public object. */
  get disposal(): Disposable & { dispose(): void } {
    const dispose = (): void => {
      if (!this.disposed) void this.run(async () => this.free());
      this.disposed = true;
    };
    return { dispose, [DISPOSE]: dispose };
  }

  run<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.disposed ? Promise.reject(disposedError(this.name)) : this.queue.run(call);
  }

  /** As `run`, but a failure frees the memory. */
  start<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.run(call).catch((error: unknown) => {
      this.disposal.dispose();
      throw error;
    });
  }
}
