import { COARSE_KINDS } from "../../classical/substructuring/blocks/coarse.js";
import { boundaryMass, boundaryMean } from "../../classical/substructuring/boundary-mean.js";
import { chebyshev, type ChebyshevSettings, INNER_PRECONDITIONERS } from "../../classical/substructuring/chebyshev.js";
import {
  CallersSolver,
  INEXACT_SOLVERS,
  needsGrid,
  type SubdomainSolverFactory,
} from "../../classical/substructuring/interiors/solvers.js";
import {
  type InterfaceDesign,
  Substructuring,
  type SubstructuringSettings,
} from "../../classical/substructuring/substructuring.js";
import {
  VARIANTS,
  VERTEX_KINDS,
  vertexSpace,
  type VertexSpaceSettings,
} from "../../classical/substructuring/vertex-space.js";
import { SYMBOL_NAMES } from "../../classical/transforms/symbols.js";
import { SolverError } from "../../errors.js";
import type { Prepared } from "../../input/prepare.js";
import type { KrylovName, KrylovSettings } from "../../krylov/iterate.js";
import { between, type Checks, count, oneOf, refuse } from "../../option-checks.js";
import { type Definition, type Plan, requireSymmetric, requireUnassembled } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";

type EdgeOptions = Partial<VertexSpaceSettings> & {
  /** A method of the literature, whose settings the other options may change. */
  variant?: keyof typeof VARIANTS;
  /** `interface` by default, where the subdomain solver is exact. */
  iterateOn?: "interface" | "whole";
};

interface MeanOptions {
  /** `mean`, the default, solves once on each subdomain, and `elimination` twice. `parabolic` has no coarse problem. */
  form?: "mean" | "elimination" | "parabolic";
}

/** The choice of an interface preconditioner. */
export type InterfaceOptions =
  | ({ name: "bps" | "vertexSpace" } & EdgeOptions)
  | ({ name: "chebyshev" } & ChebyshevSettings)
  | ({ name: "boundaryMean" } & MeanOptions);

export type SubstructuringOptions = InterfaceOptions & {
  /** `exact` by default. */
  subdomainSolver?: "exact" | keyof typeof INEXACT_SOLVERS | SubdomainSolverFactory;
  krylov?: KrylovName | KrylovSettings;
};

/** A definition whose interface preconditioner can also be built by itself. */
interface Member<Settings> extends Definition<Settings & SubstructuringSettings> {
  interfaceOptions: Checks;
  design(plan: Plan<Settings & SubstructuringSettings>): InterfaceDesign;
}

function lacks(plan: Plan, what: string): never {
  throw new SolverError("unsupported", `The method "${plan.name}" needs ${what}. The method "bddc" does not.`);
}

export function requireElements(prepared: Prepared, plan: Plan): void {
  requireUnassembled(prepared, plan);
  if (prepared.form !== "elements") lacks(plan, "elements, to find the boundaries of the subdomains");
  requireSymmetric(prepared, `The method "${plan.name}"`);
}

export function requirePoints({ problem }: Prepared, plan: Plan, dimensions: number[], purpose = ""): void {
  if (!problem.coordinates || !dimensions.includes(problem.dimension!))
    lacks(plan, `the coordinates of the nodes, in ${dimensions.join(" or ")} dimensions${purpose}`);
}

function requireScalar({ problem }: Prepared, plan: Plan, purpose = ""): void {
  if (problem.block > 1) lacks(plan, `one unknown for each node${purpose}`);
}

const solverName = oneOf("exact", ...Object.keys(INEXACT_SOLVERS));

function member<Settings>(
  interfaceOptions: Checks,
  complete: Member<Settings>["complete"],
  design: Member<Settings>["design"],
): Member<Settings> {
  return {
    interfaceOptions,
    options: {
      ...interfaceOptions,
      krylov: krylovOption,
      subdomainSolver: (name, value) =>
        typeof value === "function" ? new CallersSolver(value as SubdomainSolverFactory) : solverName(name, value),
    },
    complete(plan, prepared, completeInner) {
      const { subdomainSolver: solver = "exact", levels } = plan;
      requireElements(prepared, plan);
      if (levels !== undefined && levels !== 2) refuse(`The method "${plan.name}" has no choice of levels.`);
      if (solver !== "exact") requireScalar(prepared, plan, " for inexact subdomain solves");
      if (needsGrid(solver)) requirePoints(prepared, plan, [1, 2, 3], `, for "${solver}"`);
      return withKrylov(complete(plan, prepared, completeInner), prepared, "cg");
    },
    design,
    create: (context, plan) => new Substructuring(context, plan, design(plan)),
  };
}

const edgeMethod = member<EdgeOptions>(
  {
    variant: oneOf(...Object.keys(VARIANTS)),
    edges: oneOf("exact", "probed", ...SYMBOL_NAMES),
    vertices: oneOf(...VERTEX_KINDS),
    coarse: oneOf(...COARSE_KINDS),
    overlap: count(0),
    scaling: oneOf("diagonal", "scalar"),
    edgeFactor: between(0),
    probes: oneOf("separate", "six", "four"),
    iterateOn: oneOf("interface", "whole"),
  },
  (given, prepared) => {
    requirePoints(prepared, given, [2, 3]);
    const { dimension, block } = prepared.problem;
    const planeScalar = dimension === 2 && block === 1;
    const exact = (given.subdomainSolver ?? "exact") === "exact";
    const defaults: EdgeOptions = {
      edges: planeScalar ? "chan" : "exact",
      vertices: given.name === "bps" ? "none" : planeScalar ? "fourier" : "exact",
      coarse: "galerkin",
      iterateOn: exact ? "interface" : "whole",
    };
    const plan = { ...defaults, ...(given.variant && VARIANTS[given.variant]), ...given };
    const general = ["exact", "none", "galerkin", "crossPoints"];
    const special = [plan.edges, plan.vertices, plan.coarse].find((kind) => !general.includes(kind!));
    if (special && !planeScalar)
      refuse(
        `"${special}" needs a plane problem with one unknown for each node. Others take exact blocks and the coarse matrix "galerkin".`,
      );
    if (plan.iterateOn === "interface" && !exact) refuse("An iteration on the interface needs exact subdomain solves.");
    return plan;
  },
  (plan) => ({
    withEdges: true,
    extension: plan.iterateOn === "whole" ? "harmonic" : undefined,
    build: (gamma) => vertexSpace(gamma, plan as VertexSpaceSettings),
  }),
);

export const SUBSTRUCTURING_METHODS: Record<InterfaceOptions["name"], Member<object>> = {
  bps: edgeMethod,
  vertexSpace: edgeMethod,
  chebyshev: member<ChebyshevSettings>(
    { inner: oneOf(...Object.keys(INNER_PRECONDITIONERS)), degree: count(0) },
    (plan, prepared) => {
      requirePoints(prepared, plan, [2]);
      requireScalar(prepared, plan);
      return plan;
    },
    (plan) => ({ withEdges: true, extension: "harmonic", build: (gamma) => chebyshev(gamma, plan) }),
  ),
  boundaryMean: member<MeanOptions>(
    { form: oneOf("mean", "elimination", "parabolic") },
    (plan, prepared) => {
      if (!prepared.problem.dimension) lacks(plan, "the dimension of the system, or its coordinates");
      requireScalar(prepared, plan);
      return plan;
    },
    ({ form = "mean" }) => ({
      withEdges: false,
      extension: ({ mean: "mean", elimination: "harmonic", parabolic: "none" } as const)[form],
      build: form === "parabolic" ? boundaryMass : boundaryMean,
    }),
  ),
};
