import { checkChoice, checkIndices, checkKeys, type Indices } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { sequence } from "../../linear/lists.js";

export interface ScheduleStep {
  /** The pieces that are updated together. */
  pieces: Indices;
  /** For every piece, how many steps old its values are when they are read; by default 0. */
  delays?: Indices;
}

/** One piece after the other; all at once; or steps of the caller's own, which repeat. */
export type Schedule = "cyclic" | "simultaneous" | ScheduleStep[];

/** Each step of delay keeps one more iterate. */
const LONGEST_DELAY = 1000;

/** A round of steps in which every piece recurs. */
export function stepsOf(schedule: Schedule, count: number): { pieces: Int32Array; delays: Int32Array }[] {
  const [all, prompt] = [sequence(count), new Int32Array(count)];
  if (!Array.isArray(schedule)) {
    const cyclic = checkChoice("schedule", schedule, ["cyclic", "simultaneous"]) === "cyclic";
    return (cyclic ? Array.from(all, (piece) => Int32Array.of(piece)) : [all]).map((pieces) => ({
      pieces,
      delays: prompt,
    }));
  }
  const steps = schedule.map((step, k) => {
    checkKeys(`schedule[${k}]`, step, ["pieces", "delays"], "invalidOption");
    return {
      pieces: checkIndices(`schedule[${k}].pieces`, step.pieces, count).slice(),
      delays: checkIndices(
        `schedule[${k}].delays`,
        step.delays ?? prompt,
        LONGEST_DELAY,
        count,
        "one for each piece",
      ).slice(),
    };
  });
  const starved = all.find((piece) => !steps.some(({ pieces }) => pieces.includes(piece)));
  if (starved === undefined) return steps;
  throw new SolverError(
    "invalidOption",
    `The schedule starves piece ${starved}: no step updates it, so the relaxation cannot converge.`,
  );
}
