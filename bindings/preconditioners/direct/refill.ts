import { assemblePiece, wholePiece } from "../../distributed/piece.js";
import { samePattern } from "../../input/pattern.js";
import type { Prepared } from "../../input/prepare.js";
import { ANCHORED, FIXED, type Problem, summedMatrix } from "../../input/problem.js";
import { equalLists, sequence } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { Assembled } from "./assembled.js";

/** Whether a system that has passed the same `Pattern` as an `earlier` one would be assembled just as that was. */
export function assemblesAlike({ problem, supports }: Prepared, earlier: Prepared): boolean {
  const { source, symmetric, status } = problem;
  if (
    symmetric !== earlier.problem.symmetric ||
    !equalLists(status, earlier.problem.status) ||
    status.includes(ANCHORED)
  )
    return false;
  // Constraints change the pattern after it has been checked.
  if ("elements" in source) return !supports?.elimination && !earlier.supports?.elimination;
  return samePattern(summedMatrix(problem), summedMatrix(earlier.problem));
}

/** Moves new values into an assembled matrix. Their paths are traced once, by assembling the entries' numbers. */
export class Refill {
  /** A zero, and then the caller's values. */
  private readonly given: Doubles;
  /** The place in `given` of each stored value. */
  private readonly sources: Ints;
  /** 0 at the fixed unknowns that the matrix still has, if there are any. */
  private readonly free: Doubles | undefined;

  constructor(
    arena: Arena,
    private readonly assembled: Assembled,
    problem: Problem,
  ) {
    const { size, rowStarts, columns } = summedMatrix(problem);
    const piece = wholePiece(problem);
    const numbered = { size, rowStarts, columns, values: Float64Array.from(sequence(columns.length, 1)) };
    const source = { matrix: numbered, toGlobal: sequence(size) };
    const status = new Uint8Array(piece.status.length);
    this.sources = arena.ints(
      arena.scoped((scratch) => assemblePiece(scratch, { ...piece, source, status }).values.copy()),
    );
    this.given = arena.doubles(columns.length + 1);
    if (piece.status.includes(FIXED)) this.free = arena.doubles(piece.status.map((state) => Number(state !== FIXED)));
  }

  take(values: Float64Array): void {
    const { given, sources, free } = this;
    const { arena, matrix } = this.assembled;
    const { kernels } = arena;
    kernels.gather(sources.length, sources, given.set(values, 1), matrix.values);
    if (free) kernels.decouple(matrix.record, free);
  }
}
