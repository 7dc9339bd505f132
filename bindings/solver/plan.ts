import type { KrylovSettings } from "../krylov/iterate.js";
import { type Baseline, baseline } from "../methods/baselines.js";
import { Bddc } from "../methods/bddc/bddc.js";
import type { BddcSettings } from "../methods/bddc/settings.js";
import { DirectMethod } from "../methods/direct/direct.js";
import { MatrixFree } from "../methods/matrix-free.js";
import type { Context, Method } from "../methods/method.js";
import { multigrid, type MultigridSettings } from "../methods/multigrid/multigrid.js";
import { schwarz, type SchwarzSettings } from "../methods/schwarz/schwarz.js";
import { ShardedMethod } from "../methods/sharded-method.js";

type Iterative<Name, Settings = unknown> = { name: Name; krylov: KrylovSettings } & Settings;

/** A method with its settings, as plain data for the workers. */
export type Plan =
  | { name: "direct"; krylov?: undefined }
  | Iterative<"bddc", BddcSettings>
  | Iterative<"multigrid", MultigridSettings>
  | Iterative<"schwarz", SchwarzSettings>
  | Iterative<"krylov", { preconditioner?: Baseline }>
  | Iterative<"matrixFree">;

export function createMethod(context: Context, plan: Plan): Method {
  switch (plan.name) {
    case "direct":
      return new DirectMethod(context);
    case "bddc":
      return new Bddc(context, plan);
    case "multigrid":
      return new ShardedMethod(context, multigrid(plan.krylov, plan));
    case "schwarz":
      return new ShardedMethod(context, schwarz(plan.krylov, plan));
    case "krylov":
      return new ShardedMethod(context, baseline(plan.krylov, plan.preconditioner));
    case "matrixFree":
      return new MatrixFree(context, plan.krylov);
  }
}

/** The name by which a caller would ask for the plan. */
export function nameOf(plan: Plan): string {
  return plan.name === "krylov" || plan.name === "matrixFree" ? plan.krylov.name : plan.name;
}
