// Starting a worker, in Node or on the web.
import type { MessagePort as NodePort } from "node:worker_threads";
import type { SolverError, Warning } from "../errors.js";
import { loadEmbedded } from "../wasm/load.js";
import { WorkerUnavailable } from "./failure.js";

/** What is used of a Web Worker. */
export interface WebWorker {
  postMessage(message: unknown, transfer: object[]): void;
  addEventListener(type: "error", listener: (event: object) => void): void;
  terminate(): void;
}

/** Makes a worker that runs `substruct/worker`. */
export type WorkerFactory = () => WebWorker;

/** The option `worker`; or, once workers have failed to start, the warning that says so. */
export type WorkerChoice = WorkerFactory | false | Warning | undefined;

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

const NODE_ADVICE = "With threads: 1 none is needed.";

/** What a Node worker reserves for its code, heap and stack, with some to spare. */
const WORKER_ADDRESS_BYTES = 0.75 * 2 ** 30;

let ownScript: string | undefined;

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

/** Says that work which was meant for workers runs on the calling thread. */
export function withoutWorkersWarning(why: string): Warning {
  return { code: "noWorkers", message: `Workers could not start, so the calling thread did all the work. ${why}` };
}

/** What this thread was started with, if it is one of our workers in Node. */
export function nodeWorkerStart(): WorkerStart | undefined {
  return hasNode() ? process.getBuiltinModule("node:worker_threads").workerData?.substruct : undefined;
}

function lostWorker(index: number, cause: unknown, advice: string): SolverError {
  const why = (cause as Partial<Error> | undefined)?.message || "its script did not load";
  return new WorkerUnavailable("workerFailed", `Worker ${index} failed (${why}). ${advice}`, { cause });
}

/** Gives one form to the failures that a host reports at once and to those that it reports later. */
function launcher(advice: string, launch: (start: WorkerStart, lose: (cause: unknown) => void) => Started): Launcher {
  return (start, fail) => {
    try {
      return launch(start, (cause) => fail(lostWorker(start.index, cause, advice)));
    } catch (cause) {
      throw lostWorker(start.index, cause, advice);
    }
  };
}

/** The address space that `ulimit -v` still allows this process, where Linux tells. */
function addressSpaceLeft(): number {
  const figure = (file: string, pattern: RegExp): number =>
    Number(pattern.exec(process.getBuiltinModule("node:fs").readFileSync(`/proc/self/${file}`, "latin1"))?.[1]);
  try {
    const limit = figure("limits", /^Max address space\s+(\d+)/m);
    return limit ? limit - 1024 * figure("status", /^VmSize:\s+(\d+)/m) : Infinity;
  } catch {
    return Infinity;
  }
}

function nodeLauncher(source: string): Launcher {
  return launcher(NODE_ADVICE, (start, lose) => {
    // V8 ends the whole process if it cannot reserve the space for a thread's code.
    if (start.index === 1 && addressSpaceLeft() < (start.ports.length - 1) * WORKER_ADDRESS_BYTES)
      throw new Error("ulimit -v leaves too little address space for what V8 reserves in each thread");
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const transferList = portsOf(start) as unknown as NodePort[];
    // The host's flags, such as --input-type or a loader, are not meant for this script.
    const worker = new Worker(source, { eval: true, workerData: { substruct: start }, transferList, execArgv: [] });
    worker.on("error", lose);
    worker.on("exit", (status) => lose(new Error(`it ended with status ${status}`)));
    return worker;
  });
}

function webLauncher(factory: WorkerFactory): Launcher {
  return launcher(WEB_ADVICE, (start, lose) => {
    const worker = factory();
    worker.addEventListener("error", lose);
    worker.postMessage(start, portsOf(start));
    return worker;
  });
}

/** The way to start workers on this host, if it has any. */
export async function findLauncher(factory?: WorkerFactory): Promise<Launcher | undefined> {
  if (typeof MessageChannel !== "function") return undefined;
  if (factory) return webLauncher(factory);
  const inNode = hasNode() && !isPage();
  if (!inNode && typeof Worker !== "function") return undefined;
  const { source } = await loadEmbedded(
    () => import("./worker-source.js"),
    (why, cause) => new WorkerUnavailable("workerFailed", `The workers' script ${why}`, { cause }),
  );
  if (inNode) return nodeLauncher(source);
  return webLauncher(
    () => new Worker((ownScript ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" })))),
  );
}
