import { SolverError } from "../errors.js";
import { inLockstep, type Sharing } from "../krylov/lockstep.js";
import type { Preconditioned } from "../preconditioners/preconditioner.js";
import type { Given } from "./caller-vectors.js";
import { type Answer, drive, type Overseer, type Task } from "./driver.js";

/** More loads at a time would gain little, and each has the vectors of its own iteration. */
const MOST_LOADS = 12;

/** Says which of several loads has failed. */
export function namingLoad(error: unknown, index: number, count: number): unknown {
  if (count === 1 || !(error instanceof SolverError) || !["singular", "notConverged"].includes(error.code))
    return error;
  const { code, message, unknown, result } = error;
  return new SolverError(code, `${message} This was right-hand side ${index + 1} of ${count}.`, { unknown, result });
}

/** Runs the driver for each of `count` loads. Where the method takes multivectors, they share its passes over memory. */
export async function driveMany(
  method: Preconditioned,
  task: Task,
  count: number,
  given?: Given[],
  { onIteration, countBudget }: Overseer = {},
): Promise<Answer[]> {
  const { system, apply, solveReduced } = method;
  const shares = count > 1 && !solveReduced && (apply.many ?? system.multiply.many);
  const batch = shares ? 2 * Math.ceil(count / Math.ceil(count / MOST_LOADS) / 2) : 1;
  const answers: Answer[] = [];
  for (let first = 0; first < count; first += batch) {
    let longest = 0;
    const onLongest = (history: number[]): void => {
      if (history.length > longest) onIteration?.(history);
      longest = Math.max(longest, history.length);
    };
    const driverOf = (j: number) => (share: Sharing) => {
      const shared = (): Preconditioned => ({
        ...method,
        apply: share(apply),
        system: { ...system, multiply: share(system.multiply) },
      });
      return drive(shares ? shared() : method, task, given?.[j], { onIteration: onLongest, countBudget }).catch(
        (error: unknown) => {
          throw namingLoad(error, j, count);
        },
      );
    };
    const drivers = Array.from({ length: Math.min(batch, count - first) }, (_, k) => driverOf(first + k));
    answers.push(...(await inLockstep(system.space.arena, drivers)));
  }
  return answers;
}
