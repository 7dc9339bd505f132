import type { MessagePort as NodePort, Worker } from "node:worker_threads";
import { SolverError } from "../errors.js";
import { loadKernels } from "../wasm/load.js";
import { PortTransport } from "./port-transport.js";
import { Ranks } from "./ranks.js";
import { workerUrl } from "./worker-url.js";

/** What a worker starts with. */
export interface WorkerStart {
  index: number;
  ports: (MessagePort | undefined)[];
  kernels: WebAssembly.Module;
}

/** Node's modules are fetched at run time, so that a browser bundle never sees them. */
function hasNode(): boolean {
  return typeof globalThis.process?.getBuiltinModule === "function";
}

export function availableThreads(): number {
  return hasNode() ? process.getBuiltinModule("node:os").availableParallelism() : 1;
}

/** The calling thread as the root rank, with a worker for each further one. */
export class Team<Command> {
  readonly ranks: Ranks;
  private readonly transport: PortTransport;
  private readonly workers: Worker[] = [];
  private readonly ports: (MessagePort | undefined)[];
  private broken: SolverError | undefined;

  private constructor(count: number, kernels: WebAssembly.Module) {
    const ports = Array.from({ length: count }, () => new Array<MessagePort | undefined>(count).fill(undefined));
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++) ({ port1: ports[i][j], port2: ports[j][i] } = new MessageChannel());
    }
    this.ports = ports[0];
    this.transport = new PortTransport(0, this.ports);
    this.ranks = new Ranks(this.transport);
    for (let index = 1; index < count; index++) this.startWorker({ index, ports: ports[index], kernels });
    this.holdProcess(false);
  }

  /** Workers start in the background. Where the host has none, the team is one inline rank. */
  static async start<Command>(threads: number): Promise<Team<Command>> {
    return new Team(hasNode() ? threads : 1, await loadKernels());
  }

  /** Sends `command` to the workers, and runs the root's part of it. */
  async run<Result>(command: Command, rootPart: () => Promise<Result>): Promise<Result> {
    if (this.broken) throw this.broken;
    this.holdProcess(true);
    for (const worker of this.workers) worker.postMessage(command);
    try {
      return await this.transport.run(rootPart);
    } finally {
      this.ranks.clock.enter(undefined);
      this.holdProcess(false);
    }
  }

  interrupt(reason: SolverError): void {
    this.transport.interrupt(reason);
  }

  /** Ends the workers. The running command and all later ones throw `reason`. */
  stop(reason: SolverError): void {
    this.broken ??= reason;
    this.interrupt(this.broken);
    for (const port of this.ports) port?.close();
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }

  private startWorker(workerData: WorkerStart): void {
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const transferList = workerData.ports.filter(Boolean) as unknown as NodePort[];
    // The host's flags, such as --input-type or a loader, are not meant for this script.
    const worker = new Worker(workerUrl(), { workerData, transferList, execArgv: [] });
    const fail = (why: string, cause?: unknown): void =>
      this.stop(
        new SolverError("workerFailed", `Worker ${workerData.index} ${why}. With threads: 1 none is needed.`, {
          cause,
        }),
      );
    worker.on("error", (error) => fail(`failed: ${error.message}`, error));
    worker.on("exit", (status) => fail(`ended with status ${status}`));
    this.workers.push(worker);
  }

  /** An idle team must not keep Node alive. */
  private holdProcess(hold: boolean): void {
    for (const handle of [...this.workers, ...(this.ports as unknown as (NodePort | undefined)[])]) {
      if (hold) handle?.ref();
      else handle?.unref();
    }
  }
}
