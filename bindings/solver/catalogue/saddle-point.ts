import { needsSymmetry } from "../../krylov/iterate.js";
import { named } from "../../option-checks.js";
import { Elimination, type EliminationSettings } from "../../preconditioners/block/elimination.js";
import { SaddlePoint, type SaddlePointSettings } from "../../preconditioners/block/saddle-point.js";
import {
  type Definition,
  type InnerMethod,
  innerSystem,
  type OptionsOf,
  type Plan,
  requireEntries,
  requireSymmetric,
} from "./definition.js";
import { krylovOption, withGeneralKrylov, withKrylov } from "./krylov.js";

export type SaddlePointOptions = OptionsOf<"saddlePoint", { primal?: InnerMethod; schur?: InnerMethod }>;

export type EliminationOptions = OptionsOf<"elimination", { primal?: InnerMethod }>;

export const saddlePoint: Definition<SaddlePointSettings> = {
  options: (inner) => ({ primal: named(inner), schur: named(inner), krylov: krylovOption }),
  complete(plan, prepared, completeInner) {
    requireEntries(prepared, plan);
    const complete = (inner: Plan = { name: "multigrid" }): Plan =>
      completeInner(inner, innerSystem(prepared, "matrix"));
    const definite = plan.krylov?.name === "minres";
    const blocks = {
      primal: complete(plan.primal),
      schur: plan.schur && complete(plan.schur),
      schurMultigrid: complete(),
    };
    // Orthogonalization is half of GMRES's time on Stokes flow. With convection its robustness is worth that.
    const fallback = prepared.problem.symmetric ? "bicgstab" : "gmres";
    return (definite ? withKrylov : withGeneralKrylov)({ ...plan, ...blocks, definite }, prepared, fallback);
  },
  create: (context, plan, create) => new SaddlePoint(context, plan, create),
};

export const elimination: Definition<EliminationSettings> = {
  options: (inner) => ({ primal: named(inner), krylov: krylovOption }),
  complete(plan, prepared, completeInner) {
    requireEntries(prepared, plan);
    requireSymmetric(prepared, 'The method "elimination"');
    const primal = completeInner(plan.primal ?? { name: "multigrid" }, innerSystem(prepared, "matrix"));
    const isSymmetric = !primal.krylov || needsSymmetry(primal.krylov);
    if (!isSymmetric) return withGeneralKrylov({ ...plan, primal }, prepared, "gmres");
    return withKrylov({ ...plan, primal }, prepared, "cg");
  },
  create: (context, plan, create) => new Elimination(context, plan, create),
};
