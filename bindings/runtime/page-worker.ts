// The worker that holds a page's solver. It takes far longer to start than a small solve, so one waits for the next.
import type { SolverError } from "../errors.js";
import { type Launcher, portsOf, type WebWorker, type WorkerFactory, type WorkerStart } from "../parallel/workers.js";

const IDLE_MILLISECONDS = 10_000;

let idle: RootWorker | undefined;

export class RootWorker {
  private worker!: WebWorker;
  private fail!: (error: SolverError) => void;
  private timer: ReturnType<typeof setTimeout> | undefined;

  private constructor(private readonly factory: WorkerFactory | undefined) {}

  /** The idle worker if it came from the same factory, and else a new one. */
  static start(
    factory: WorkerFactory | undefined,
    launch: Launcher,
    start: WorkerStart,
    fail: (error: SolverError) => void,
  ): RootWorker {
    const root = idle && idle.factory === factory ? idle : new RootWorker(factory);
    root.fail = fail;
    if (root === idle) {
      root.wake();
      root.worker.postMessage(start, portsOf(start));
    } else root.worker = launch(start, (error) => root.fail(error)) as WebWorker;
    return root;
  }

  /** Waits a while for another solver. */
  rest(): void {
    idle?.terminate();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    idle = this;
    this.fail = () => this.terminate();
    this.timer = setTimeout(() => this.terminate(), IDLE_MILLISECONDS);
  }

  terminate(): void {
    this.wake();
    this.worker.terminate();
  }

  private wake(): void {
    clearTimeout(this.timer);
    if (idle === this) idle = undefined;
  }
}
