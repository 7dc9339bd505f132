// Algebraic Schwarz: chaotic relaxation of the enlarged system. Shao, Domain Decomposition Algorithms, chapter 6.
import { checkChoice, checkFinite, checkKeys, checkRange } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { joinVectors, listAt, listCount, pick, place, sequence } from "../../linear/lists.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { spectralRadius } from "../../linear/spectral-radius.js";
import { enlarge } from "./enlarged.js";
import { LOCAL_STEPS, type LocalStep, localStep } from "./local-steps.js";
import { cutRows, loadMatrix, owning } from "./parts.js";
import { type Schedule, stepsOf } from "./schedule.js";
import { repeat, type StationaryOptions, type StationaryResult } from "./stationary.js";

export interface RelaxationOptions {
  /** `cyclic` by default. */
  schedule?: Schedule;
  /** ω, for all pieces or for each; 1 by default. */
  relaxation?: number | number[];
}

export interface AlgebraicSchwarz extends Disposable {
  /** Ã, and the unknown of which each of its own is a copy. */
  readonly enlarged: SparseMatrix;
  readonly copies: Int32Array;
  /** An iteration is one round of the schedule. */
  solve(rhs: ArrayLike<number>, options?: RelaxationOptions & StationaryOptions): Promise<StationaryResult>;
  /** The iteration matrix: what one round leaves of an error of the enlarged system. */
  propagate(error: ArrayLike<number>, options?: RelaxationOptions): Promise<Float64Array>;
  /** 2/(1 + √(1 − ρ²)) for the cyclic schedule, where ρ is the spectral radius of the simultaneous one. */
  bestRelaxation(): Promise<{ relaxation: number; radius: number }>;
  dispose(): void;
}

const KEYS = ["schedule", "relaxation"];

/** `blocks` are the sizes of consecutive runs of unknowns, of which every second one is an overlap. */
export async function algebraicSchwarz(
  matrix: SparseMatrix,
  options: { blocks: number[]; local?: LocalStep },
): Promise<AlgebraicSchwarz> {
  checkKeys("The options object", options, ["blocks", "local"], "invalidOption");
  const kind = checkChoice("local", options.local ?? "exact", LOCAL_STEPS);
  const { enlarged, pieces } = enlarge(matrix, options.blocks);
  const [{ size }, { starts, items: copies }, count] = [enlarged, pieces, listCount(pieces)];
  return owning("algebraic Schwarz method", (arena, owner) => {
    const [whole, seen] = [loadMatrix(arena, enlarged), arena.doubles(size)];
    const locals = Array.from({ length: count }, (_, p) => {
      const rows = sequence(starts[p + 1] - starts[p], starts[p]);
      const step = localStep(arena, kind, whole.extract(arena, { rows }), listAt(pieces, p));
      return { equations: cutRows(arena, whole, rows), step, r: arena.doubles(rows.length) };
    });
    const partOf = (vector: Float64Array, p: number): Float64Array => vector.subarray(starts[p], starts[p + 1]);

    /** A function that runs one more round from `start` at each call. */
    const rounds = ({ schedule = "cyclic", relaxation = 1 }: RelaxationOptions) => {
      const steps = stepsOf(schedule, count);
      const omegas = Array.isArray(relaxation)
        ? checkFinite("relaxation", relaxation, count)
        : locals.map(() => relaxation);
      for (const omega of omegas) checkRange("relaxation", omega, 0);
      const memory = 1 + steps.reduce((most, { delays }) => Math.max(most, ...delays), 0);
      return (start: Float64Array, load: Float64Array): (() => Float64Array) => {
        // The latest iterates of each piece. One that rests shares its array with the step before.
        const past = [locals.map((_, p) => partOf(start, p))];
        return () => {
          for (const { pieces: chosen, delays } of steps) {
            const read = locals.map((_, p) => past[Math.min(delays[p], past.length - 1)][p]);
            read.forEach((values, p) => seen.set(values, starts[p]));
            const next = [...past[0]];
            for (const p of chosen) {
              const { equations, step, r } = locals[p];
              arena.kernels.addSparseProduct(equations.record, 0, r.length, size, -1, seen, r.set(partOf(load, p)));
              step(r, omegas[p]);
              next[p] = r.view.map((change, i) => read[p][i] + change);
            }
            past.length = Math.min(past.unshift(next), memory);
          }
          return joinVectors(past[0]);
        };
      };
    };
    const zero = new Float64Array(size);
    return {
      enlarged,
      copies: copies.slice(),
      async solve(given: ArrayLike<number>, settings: RelaxationOptions & StationaryOptions = {}) {
        checkKeys("The options object", settings, [...KEYS, "tolerance", "maxIterations"], "invalidOption");
        const rhs = checkFinite("rhs", given, matrix.size).slice();
        const round = rounds(settings)(zero, pick(rhs, copies));
        const x = new Float64Array(matrix.size);
        const advice = [settings.relaxation ?? 1].flat().some((omega) => omega > 1)
          ? "The relaxation factor is too large. One above 1 is safe only on the cyclic schedule, and there only below 2."
          : "The pieces are coupled too strongly for this local solver and schedule. Lower the relaxation, or widen the overlaps.";
        return owner.run(() => repeat(matrix, rhs, settings, async () => (place(round(), copies, x), x), advice));
      },
      async propagate(error: ArrayLike<number>, settings: RelaxationOptions = {}) {
        checkKeys("The options object", settings, KEYS, "invalidOption");
        const round = rounds(settings)(checkFinite("error", error, size, "one for each copy").slice(), zero);
        return owner.run(async () => round());
      },
      bestRelaxation: () =>
        owner.run(async () => {
          if (kind === "steepestDescent")
            throw new SolverError("invalidOption", "Steepest descent is not linear, so it has no best factor.");
          const from = rounds({ schedule: "simultaneous" });
          const radius = spectralRadius(size, (error) => from(error, zero)(), 1e-13, 1e-7);
          if (radius < 1) return { relaxation: 2 / (1 + Math.sqrt(1 - radius ** 2)), radius };
          const cause = `the simultaneous schedule diverges, with the spectral radius ${radius.toPrecision(4)}`;
          throw new SolverError("notConverged", `There is no best relaxation factor: ${cause}.`);
        }),
    };
  });
}
