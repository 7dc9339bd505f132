// Starting a worker, in Node or on the web.
import type { MessagePort as NodePort } from "node:worker_threads";
import { SolverError } from "../errors.js";
import { workerUrl } from "./worker-url.js";

/** What is used of a Web Worker. */
export interface WebWorker {
  postMessage(message: unknown, transfer: object[]): void;
  addEventListener(type: "error", listener: (event: object) => void): void;
  terminate(): void;
}

/** Makes a worker that runs `substruct/worker`. */
export type WorkerFactory = () => WebWorker;

/** All that a worker is ever sent directly. The rest comes through the ports. */
export interface WorkerStart {
  /** The root has a worker only if the caller is a page. */
  index: number;
  commands: MessagePort;
  /** One for each other rank. */
  ports: (MessagePort | undefined)[];
  kernels: WebAssembly.Module;
}

export interface Started {
  terminate(): unknown;
  ref?(): void;
  unref?(): void;
}

export type Launcher = (start: WorkerStart, fail: (error: SolverError) => void) => Started;

const WEB_ADVICE =
  'If a Content Security Policy forbids blob: workers, pass the option "worker", a function that starts ' +
  "substruct/worker. With worker: false all runs on the calling thread.";

let ownScript: Promise<string> | undefined;

/** Node's modules are fetched at run time, so that a browser bundle never sees them. */
function hasNode(): boolean {
  return typeof globalThis.process?.getBuiltinModule === "function";
}

/** The main thread of a page, which must never be kept busy. */
export function isPage(): boolean {
  return typeof document === "object" && typeof Worker === "function";
}

export function availableThreads(): number {
  if (hasNode()) return process.getBuiltinModule("node:os").availableParallelism();
  return globalThis.navigator?.hardwareConcurrency ?? 1;
}

export function portsOf({ commands, ports }: WorkerStart): MessagePort[] {
  return [commands, ...ports.filter((port) => port !== undefined)];
}

const launchInNode: Launcher = (workerData, fail) => {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  const transferList = portsOf(workerData) as unknown as NodePort[];
  // The host's flags, such as --input-type or a loader, are not meant for this script.
  const worker = new Worker(workerUrl(), { workerData, transferList, execArgv: [] });
  const report = (why: string, cause?: unknown): void =>
    fail(
      new SolverError("workerFailed", `Worker ${workerData.index} ${why}. With threads: 1 none is needed.`, { cause }),
    );
  worker.on("error", (error) => report(`failed: ${error.message}`, error));
  worker.on("exit", (status) => report(`ended with status ${status}`));
  return worker;
};

function webLauncher(factory: WorkerFactory): Launcher {
  return (start, fail) => {
    const failure = (cause: unknown): SolverError => {
      const why = (cause as Partial<Error> | undefined)?.message || "its script did not load";
      return new SolverError("workerFailed", `Worker ${start.index} failed (${why}). ${WEB_ADVICE}`, { cause });
    };
    try {
      const worker = factory();
      worker.addEventListener("error", (event) => fail(failure(event)));
      worker.postMessage(start, portsOf(start));
      return worker;
    } catch (cause) {
      throw failure(cause);
    }
  };
}

/** The way to start workers on this host, if there is one and it is wanted. */
export async function findLauncher(factory?: WorkerFactory | false): Promise<Launcher | undefined> {
  if (factory !== undefined) return factory ? webLauncher(factory) : undefined;
  if (hasNode() && !isPage()) return launchInNode;
  if (typeof Worker !== "function") return undefined;
  const script = await (ownScript ??= import("./web-worker-source.js").then(({ source }) =>
    URL.createObjectURL(new Blob([source], { type: "text/javascript" })),
  ));
  return webLauncher(() => new Worker(script));
}
