import type { Prepared } from "../../input/prepare.js";
import { type KrylovName, type KrylovSettings, needsSymmetry } from "../../krylov/iterate.js";
import { between, type Check, type Checks, count, flag, named, oneOf, or, refuse } from "../../option-checks.js";
import { type Baseline, baseline, BASELINES } from "../../preconditioners/baselines.js";
import { MatrixFree } from "../../preconditioners/matrix-free.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import { type Definition, type Plan, requireSymmetric } from "./definition.js";

export type KrylovOptions = KrylovSettings & { preconditioner?: Baseline };

const OPTIONS: Record<KrylovName, Checks> = {
  cg: {
    norm: oneOf("residual", "preconditioned", "energy", "energyBound"),
    reorthogonalize: or([true, false], count(1)),
  },
  minres: { norm: oneOf("residual", "preconditioned") },
  gmres: {
    norm: oneOf("residual", "preconditioned"),
    restart: or([false], count(1)),
    side: oneOf("left", "right"),
    flexible: flag,
  },
  bicg: {},
  bicgstab: { halfSteps: flag },
  richardson: { relaxation: between(0) },
};

/** For the option `krylov` of a preconditioner. */
export const krylovOption: Check = named(() => OPTIONS);

/** The plan with its own Krylov method, or else with `fallback`, once that is known to suit the system. */
export function withKrylov<Settings>(plan: Plan<Settings>, prepared: Prepared, fallback: KrylovName): Plan<Settings> {
  const krylov = plan.krylov ?? ({ name: fallback } as KrylovSettings);
  if (needsSymmetry(krylov))
    requireSymmetric(prepared, `The method "${plan.name}"${plan.name === krylov.name ? "" : ` with "${krylov.name}"`}`);
  if (krylov.name === "gmres") {
    const { norm, side, flexible } = krylov;
    if (norm && side && (side === "left") !== (norm === "preconditioned"))
      refuse("GMRES sees the preconditioned norm on the left side, and the residual on the right.");
    if (flexible && (side === "left" || norm === "preconditioned")) refuse("Flexible GMRES needs the right side.");
  }
  return { ...plan, krylov };
}

/** `withKrylov` for a preconditioner that is not symmetric, and has no transpose at hand. */
export function withGeneralKrylov<Settings>(
  plan: Plan<Settings>,
  prepared: Prepared,
  fallback: KrylovName,
): Plan<Settings> {
  const { name, krylov } = plan;
  if (krylov && (needsSymmetry(krylov) || krylov.name === "bicg"))
    refuse(
      `The preconditioner "${name}" is not symmetric here, and cannot serve "${krylov.name}". Use "gmres" or "bicgstab".`,
    );
  return withKrylov(plan, prepared, fallback);
}

function define(name: KrylovName): Definition<{ preconditioner?: Baseline; matrixFree?: boolean }> {
  return {
    options: { ...OPTIONS[name], preconditioner: oneOf(...Object.keys(BASELINES)) },
    complete(plan, prepared) {
      const { operators } = prepared.problem;
      if (operators && plan.preconditioner)
        refuse("An operator takes its preconditioner as a function, in the system.");
      if (operators && name === "bicg" && !operators.transposed)
        refuse('The method "bicg" needs the "transposed" operator in the system. "bicgstab" does not.');
      if (plan.preconditioner === "incompleteCholesky") requireSymmetric(prepared, "Incomplete Cholesky");
      return withKrylov({ ...plan, krylov: { ...plan, name }, matrixFree: Boolean(operators) }, prepared, name);
    },
    create: (context, { preconditioner = "jacobi", matrixFree }) =>
      matrixFree ? new MatrixFree(context) : new OnRows(context, baseline(preconditioner, name === "cg")),
  };
}

export const KRYLOV_METHODS: Record<string, Definition> = Object.fromEntries(
  (Object.keys(OPTIONS) as KrylovName[]).map((name) => [name, define(name)]),
);

/** The plain preconditioners, for use within another method. */
export const BASELINE_METHODS: Record<string, Definition> = {
  jacobi: {
    options: {},
    complete: (plan) => plan,
    create: (context) => new OnRows(context, baseline("jacobi", false)),
  },
  incompleteCholesky: {
    options: {},
    complete: (plan, prepared) => (requireSymmetric(prepared, "Incomplete Cholesky"), plan),
    create: (context) => new OnRows(context, baseline("incompleteCholesky", true)),
  },
};
