// What the page asks of its worker, and what it hears back.
import type { Progress, SolveResult, SolverOptions, Warning } from "substruct";
import type { Mesh, Reaction } from "substruct/fem";
import type { Row } from "../bindings/cli/report.js";
import type { Mark } from "../bindings/io/report/conditions.js";
import type { Picture } from "../bindings/io/report/picture.js";
import type { Scalar } from "../bindings/io/report/surface.js";
import type { Drawing } from "./edges.js";

export interface FileSource {
  file: File;
  /** Where a case file's mesh and a deck's included files are looked for. */
  beside: File[];
  /** Takes only the mesh of a deck or a case file. */
  bare?: boolean;
}

/** Files, or the arguments of `boxMesh`. */
export type Source = FileSource | [dimension: 2 | 3, cells: number];

export interface Settings {
  /** Absent for a matrix, and for a file that is run as written. */
  problem?: { physics: string; tractions?: object[]; materials?: { thickness?: number }[] };
  /** Each is spread evenly over its place. */
  totalForces?: { group: string; value: number[] }[];
  /** How many, in place of a static solution. */
  modes?: number;
  solver: Pick<SolverOptions, "method" | "subdomains" | "tolerance">;
}

/** Without settings, the source is only read and described. */
export interface Job {
  source: Source;
  settings?: Settings;
}

export interface DrawnMesh {
  mesh: Mesh;
  surface: Drawing;
}

export interface MeshOutline extends DrawnMesh {
  /** Of the file that has the mesh. */
  name: string;
  warnings: Warning[];
  /** What a deck or a case file asks for. */
  written?: { rows: Row[]; marks: Mark[] };
}

export interface MatrixOutline {
  pattern: Picture;
  hasRhs: boolean;
}

/** One thing to look at. */
export interface View extends Scalar {
  /** The step of a deck, or the mode, that it belongs to. The probe reads all views of one. */
  state: string;
  displacement?: Float64Array;
  isMode?: boolean;
}

export interface Answer {
  summary: string;
  /** The last linear solve, if there was one. */
  run?: { result: SolveResult; compliance: number };
  views: View[];
  /** The mesh of the views, where the model has added nodes. */
  drawn?: DrawnMesh;
  rows?: Row[];
  reactions?: Reaction[];
  frequencies?: number[];
  warnings: Warning[];
  /** The solution, and what repeats the run. */
  files: File[];
  /** As it was solved, for a problem from the form. */
  problem?: Settings["problem"];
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
