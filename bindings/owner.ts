import { SolverError } from "./errors.js";

/** Runs the calls of something that owns memory one after the other, and frees it after the last. */
export class Owner {
  private queue: Promise<unknown> = Promise.resolve();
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
    return { dispose, [(Symbol.dispose ?? Symbol.for("Symbol.dispose")) as typeof Symbol.dispose]: dispose };
  }

  run<Result>(call: () => Promise<Result>): Promise<Result> {
    if (this.disposed) return Promise.reject(new SolverError("disposed", `The ${this.name} has been disposed.`));
    const result = this.queue.then(call);
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** As `run`, but a failure frees the memory. */
  start<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.run(call).catch((error: unknown) => {
      this.disposal.dispose();
      throw error;
    });
  }
}
