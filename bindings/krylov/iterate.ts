import type { Doubles } from "../wasm/block.js";
import { bicg } from "./bicg.js";
import { bicgstab, type BicgstabSettings } from "./bicgstab.js";
import { type CgSettings, conjugateGradients } from "./conjugate-gradients.js";
import { type Goal, Iteration, type KrylovSystem, type Operator, type Outcome } from "./contract.js";
import { gmres, type GmresSettings } from "./gmres.js";
import { minres, type MinresSettings } from "./minres.js";
import { richardson, type RichardsonSettings } from "./richardson.js";

export type KrylovSettings =
  | ({ name: "cg" } & CgSettings)
  | ({ name: "minres" } & MinresSettings)
  | ({ name: "gmres" } & GmresSettings)
  | { name: "bicg" }
  | ({ name: "bicgstab" } & BicgstabSettings)
  | ({ name: "richardson" } & RichardsonSettings);

export type KrylovName = KrylovSettings["name"];

type KrylovMethod = (system: KrylovSystem, iteration: Iteration, settings: object) => Promise<void>;

const METHODS: Record<KrylovName, KrylovMethod> = { cg: conjugateGradients, minres, gmres, bicg, bicgstab, richardson };

export function needsSymmetry({ name }: KrylovSettings): boolean {
  return name === "cg" || name === "minres";
}

/** Whether a method stops by the 2-norm of the residual, which can be checked afterwards. */
export function stopsByResidual(settings: KrylovSettings | undefined): boolean {
  const { norm = "residual", side } = (settings ?? {}) as GmresSettings;
  return norm === "residual" && side !== "left";
}

/** Solves Ax = r from x = 0, and spoils r. */
export async function iterate(
  settings: KrylovSettings,
  system: KrylovSystem,
  r: Doubles,
  x: Doubles,
  goal: Goal,
): Promise<Outcome> {
  const { space } = system;
  const arena = space.arena.child();
  try {
    const iteration = new Iteration(r, x.fill(0), await space.norm(r), goal, () => arena.doubles(space.size));
    const operator: Operator = async (v, image) => {
      await iteration.settleDoubt();
      return system.operator(v, image);
    };
    if (iteration.running)
      await METHODS[settings.name](goal.countBudget ? { ...system, operator } : system, iteration, settings);
    const { stop, norms, eigenvalues } = iteration;
    return { stop, norms, eigenvalues };
  } finally {
    arena.dispose();
  }
}
