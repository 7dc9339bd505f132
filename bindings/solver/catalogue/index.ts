// Every method that a caller can name.
import { type Checks, count, named } from "../../option-checks.js";
import type { PreconditionerFactory } from "../../preconditioners/preconditioner.js";
import { bdd, type BddOptions, neumann, type NeumannOptions } from "./balancing.js";
import { bddc, type BddcOptions, fetidp, type FetiDpOptions } from "./bddc.js";
import { composed, type ComposedOptions } from "./composed.js";
import type { Completion, Definition, Plan } from "./definition.js";
import { direct, type DirectOptions } from "./direct.js";
import { ilu, type IncompleteLuOptions } from "./incomplete.js";
import { BASELINE_METHODS, KRYLOV_METHODS, type KrylovOptions } from "./krylov.js";
import { multigrid, type MultigridOptions } from "./multigrid.js";
import { elimination, type EliminationOptions, saddlePoint, type SaddlePointOptions } from "./saddle-point.js";
import { schwarz, type SchwarzOptions } from "./schwarz.js";
import { SUBSTRUCTURING_METHODS, type SubstructuringOptions } from "./substructuring.js";
import { vertexPatches, type VertexPatchOptions } from "./vertex-patches.js";

export type MethodOptions =
  | { name: "auto" }
  | DirectOptions
  | BddcOptions
  | FetiDpOptions
  | BddOptions
  | NeumannOptions
  | MultigridOptions
  | SchwarzOptions
  | ComposedOptions
  | IncompleteLuOptions
  | SaddlePointOptions
  | EliminationOptions
  | SubstructuringOptions
  | VertexPatchOptions
  | KrylovOptions;

export const METHODS: Record<string, Definition> = {
  direct,
  bddc,
  fetidp,
  bdd,
  neumann,
  multigrid,
  schwarz,
  ilu,
  saddlePoint,
  elimination,
  vertexPatches,
  ...SUBSTRUCTURING_METHODS,
  ...KRYLOV_METHODS,
};

/** Those that serve within another method. The classical ones need a mesh, which a local or coarse problem lacks. */
const INNER_METHODS: Record<string, Definition> = {
  direct,
  bddc,
  bdd,
  neumann,
  multigrid,
  schwarz,
  ilu,
  saddlePoint,
  elimination,
  ...BASELINE_METHODS,
};

function optionsOf(methods: Record<string, Definition>): [string, Checks][] {
  return Object.entries(methods).map(([name, { options }]) => [
    name,
    typeof options === "function" ? options(innerOptions) : options,
  ]);
}

/** An inner method is applied once, so it has no Krylov method. It has its own subdomains and levels. */
function innerOptions(): Record<string, Checks> {
  const inner = (options: Checks): Checks => ({
    ...Object.fromEntries(Object.entries(options).filter(([key]) => key !== "krylov")),
    subdomains: count(1),
    levels: count(1),
  });
  return Object.fromEntries(optionsOf(INNER_METHODS).map(([name, options]) => [name, inner(options)]));
}

/** A composition is made in a program, so the command line does not list it. */
const OUTER_METHODS: Record<string, Definition> = { ...METHODS, composed };

const definitionOf = ({ name }: Plan): Definition => OUTER_METHODS[name] ?? INNER_METHODS[name];

export const completePlan: Completion = (plan, prepared) => definitionOf(plan).complete(plan, prepared, completeInner);

const completeInner: Completion = (plan, prepared) =>
  completePlan({ ...(definitionOf(plan).innerDefaults as object), ...plan }, prepared);

export const createPreconditioner: PreconditionerFactory = (context, plan) =>
  definitionOf(plan).create(context, plan, createPreconditioner);

const checkName = named(() => ({ auto: {}, ...Object.fromEntries(optionsOf(OUTER_METHODS)) }));

export function checkMethod(given: unknown = "auto"): MethodOptions {
  return checkName("method", given) as MethodOptions;
}
