import type { Context } from "../distributed/context.js";
import { RootSource } from "../distributed/root-source.js";
import type { Source } from "../distributed/source.js";
import { prepare, type Prepared, type PrepareOptions } from "../input/prepare.js";
import type { System } from "../input/system.js";
import { Team } from "../parallel/team.js";
import { Workspace } from "../wasm/workspace.js";
import type { CheckedOptions } from "./options.js";
import type { Command } from "./rank-program.js";
import { holdKernelIn } from "./singular.js";

/** Ranks that run commands together. */
export type Crew = Pick<Team<Command>, "ranks" | "warnings" | "run" | "interrupt" | "stop">;

/** What differs between a solver whose root is given the whole system, and one whose ranks each bring a part. */
export interface Placement<Input> {
  /** Checks a system, and holds the kernel that it was given or plainly has. */
  prepare(input: Input, options: PrepareOptions): Promise<Prepared>;
  /** Looks at the kernel again, with a `complete` search or after the matrix has turned out not to be symmetric. */
  reviseKernel(prepared: Prepared, complete: boolean): Promise<void>;
  /** Runs a step that can fail on one rank, such that it fails on all. */
  together<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Whether a condition holds on any rank that brings a part. */
  anywhere(condition: boolean): Promise<boolean>;
  /** With `onlyRoot`, the work cannot be shared, as with the caller's own functions. */
  start(threads: number, onlyRoot: boolean): Promise<Crew>;
  newSource(context: Context): Source;
}

/** Up to this size the kernel is searched for completely at once. A larger system first has to fail without that. */
const LARGEST_SEARCHED = 30_000;

let standInCrew: (() => Crew) | undefined;

/** Has the solvers of this process run on other ranks than threads, until it is called with nothing. */
export function replaceThreads(newCrew?: () => Crew): void {
  standInCrew = newCrew;
}

/** The caller's thread is the root, and has the whole system. */
export function rootPlacement({ worker, findNullSpace, method }: CheckedOptions): Placement<System> {
  const hold = (prepared: Prepared, complete: boolean): Promise<void> =>
    Workspace.scoped((arena) =>
      holdKernelIn(arena, prepared, findNullSpace ? (complete ? "complete" : "evident") : "none"),
    );
  return {
    async prepare(system, options) {
      const prepared = prepare(system, options);
      await hold(prepared, method.name === "direct" || prepared.problem.size <= LARGEST_SEARCHED);
      return prepared;
    },
    reviseKernel: hold,
    together: (work) => work(),
    anywhere: async (condition) => condition,
    start: async (threads, onlyRoot) =>
      standInCrew && !onlyRoot ? standInCrew() : Team.start<Command>(threads, worker),
    newSource: (context) => new RootSource(context, undefined),
  };
}
