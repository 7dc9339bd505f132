// Additive and multiplicative combinations. A correction is an operator that adds its term to z.
import type { DistributedSystem } from "../distributed/system.js";
import type { Operator } from "../krylov/contract.js";

type System = Pick<DistributedSystem, "space" | "multiply">;

/** All stages correct the same residual. */
export function atOnce(stages: Operator[]): Operator {
  return async (r, z) => {
    for (const stage of stages) await stage(r, z);
  };
}

/** From z = 0, each stage corrects the residual that those before it leave. */
export function inTurn({ space, multiply }: System, stages: Operator[]): Operator {
  const residual = space.arena.doubles(space.size);
  return async (r, z) => {
    z.fill(0);
    await stages[0]?.(r, z);
    for (const stage of stages.slice(1)) {
      await multiply(z, residual);
      space.combine(1, r, -1, residual);
      await stage(residual, z);
    }
  };
}

/** The correction z ← z + ωBr, for a preconditioner B. */
export function asCorrection({ space }: System, preconditioner: Operator, relaxation = 1): Operator {
  const term = space.arena.doubles(space.size);
  return async (r, z) => {
    await preconditioner(r, term);
    space.add(relaxation, term, z);
  };
}
