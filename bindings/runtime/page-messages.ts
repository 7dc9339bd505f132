// What a page and the worker that holds its solver say to each other.
import type { EigenSettings } from "../eigen/options.js";
import type { Failure } from "../parallel/failure.js";
import type { WorkerStart } from "../parallel/workers.js";
import type { CheckedOptions, Progress, UpdateOptions } from "../solver/options.js";
import type { Parcel } from "./parcel.js";

export type Call =
  | { name: "update"; parcel: Parcel; options: UpdateOptions }
  | { name: "eigenpairs"; parcel: Parcel; settings: Omit<EigenSettings, "solver"> }
  | { name: "solve"; rhs: Float64Array; initialGuess?: Float64Array }
  | { name: "solveMany"; loads: Float64Array[] }
  | { name: "precondition"; rhs: Float64Array };

/** A call is sent only once the one before it is answered. */
export type Request =
  | { name: "open"; options: CheckedOptions; reused: boolean; wantsPartition: boolean }
  | { name: "abort" }
  | { name: "close" }
  | Call;

export type Notice =
  | { name: "answer"; value: unknown; bytes: number }
  | { name: "failure"; failure: Failure }
  | { name: "progress"; progress: Progress }
  | { name: "partition"; subdomains: Int32Array[] }
  | { name: "startRank"; start: WorkerStart }
  | { name: "endRank"; index: number };
