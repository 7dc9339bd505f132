// What the page asks of its worker, and what it hears back.
import type { Progress, SolveResult, SolverOptions } from "substruct";
import type { Problem } from "substruct/fem";
import type { Picture } from "../bindings/io/report/picture.js";
import type { Scalar } from "../bindings/io/report/surface.js";
import type { Drawing } from "./edges.js";

/** A file, or the arguments of `boxMesh`. */
export type Source = File | [dimension: 2 | 3, cells: number];

export interface Settings {
  /** Absent for a matrix. */
  problem?: Problem;
  options: Pick<SolverOptions, "method" | "subdomains" | "tolerance">;
}

/** Without settings, the source is only read and described. */
export interface Job {
  source: Source;
  settings?: Settings;
}

export interface MeshOutline {
  points: Float64Array;
  surface: Drawing;
  dimension: number;
  /** The groups that can be held or loaded, with their nodes. */
  groups: Map<string, Int32Array>;
}

export interface MatrixOutline {
  pattern: Picture;
  hasRhs: boolean;
}

export interface Answer {
  result: SolveResult;
  unknowns: number;
  compliance: number;
  scalars: Scalar[];
  displacement?: Float64Array;
  file: Blob;
}

export type Step = { name: "progress"; progress: Progress } | { name: "subdomains"; surface: Drawing };
export type Reply = Step | { name: "done"; value: unknown } | { name: "failed"; message: string };

/** Runs a job in a worker of its own. Ending that worker cancels at any point, and gives all its memory back. */
export function runJob<Value>(job: Job, signal: AbortSignal, onStep?: (step: Step) => void): Promise<Value> {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  return new Promise<Value>((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    worker.onerror = ({ message }) => reject(new Error(`The worker failed: ${message ?? "it did not load"}.`));
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (data.name === "done") resolve(data.value as Value);
      else if (data.name === "failed") reject(new Error(data.message));
      else if (!signal.aborted) onStep?.(data);
    };
    worker.postMessage(job);
  }).finally(() => worker.terminate());
}
