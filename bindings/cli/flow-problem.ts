// From the options of `solve` and `model` to a problem of flow.
import { checkChoice, checkRange } from "../checks.js";
import { DG_METHODS } from "../fem/dg/forms.js";
import {
  assembleDarcy,
  assembleFlow,
  type DarcyProblem,
  type FlowProblem,
  type Mesh,
  type Model,
} from "../fem/index.js";
import { cavity, cornerWells, dgSquare } from "../studies/flow-models.js";
import {
  type FlagName,
  type Flags,
  optionalNumber,
  parseNumber,
  parseVector,
  refuseFlags,
  usageError,
} from "./arguments.js";
import { condition, fixedGroups, PROBLEM_FLAGS } from "./problem.js";

const PICARD_FLAGS = ["max-steps", "step-tolerance"] as const;
const VISCOUS_FLAGS = ["viscosity", "inflow", "profile", "wall", "outflow", "force"] as const;

/** The options that each physics and each model takes. */
const TAKEN = {
  stokes: ["physics", "load", ...VISCOUS_FLAGS],
  "navier-stokes": ["physics", "load", ...VISCOUS_FLAGS, ...PICARD_FLAGS],
  darcy: ["physics", "load", "fix", "flux", "permeability", "source"],
  cavity2d: ["reynolds", ...PICARD_FLAGS],
  cavity3d: ["reynolds", ...PICARD_FLAGS],
  darcy2d: [],
  dg2d: ["scheme", "degree"],
} satisfies Record<string, FlagName[]>;

export const FLOW_PHYSICS = ["stokes", "navier-stokes", "darcy"] as const;
export const FLOW_MODELS = ["cavity2d", "cavity3d", "darcy2d", "dg2d"] as const;
export const FLOW_FLAGS = [
  ...VISCOUS_FLAGS,
  ...PICARD_FLAGS,
  "permeability",
  "source",
  "reynolds",
  "scheme",
  "degree",
] as const;

/** Whether `name` is one of `names`. Either way, options of flow that do not apply to it are refused. */
function claims<Name extends keyof typeof TAKEN>(
  names: readonly Name[],
  name: string,
  flags: Flags,
  context: string,
): name is Name {
  const taken: FlagName[] | undefined = names.includes(name as Name) ? TAKEN[name as Name] : undefined;
  refuseFlags(
    flags,
    taken ? [...FLOW_FLAGS, ...PROBLEM_FLAGS].filter((flag) => !taken.includes(flag)) : FLOW_FLAGS,
    context,
  );
  return taken !== undefined;
}

/** GROUP or GROUP=VALUE. */
function optionally<Value>(
  flag: FlagName,
  text: string,
  parse: (flag: FlagName, text: string) => Value,
): { group: string; value?: Value } {
  return text.includes("=") ? condition(flag, text, parse) : { group: text.normalize("NFC") };
}

function viscousProblem(physics: FlowProblem["physics"], flags: Flags): FlowProblem {
  const { inflow = [], wall = [], outflow = [], load } = flags;
  const profile = checkChoice("--profile", flags.profile ?? "developed", ["developed", "uniform"]);
  const viscosity = optionalNumber(flags, "viscosity");
  if (viscosity === undefined && physics === "navier-stokes")
    throw usageError("--physics navier-stokes needs --viscosity NU.");
  return {
    physics,
    viscosity: viscosity ?? 1,
    ...(load && { load: parseVector("load", load) }),
    inflows: inflow
      .map((text) => condition("inflow", text, parseVector))
      .map(({ group, value }) => ({ group, velocity: value, profile })),
    walls: wall
      .map((text) => optionally("wall", text, parseVector))
      .map(({ group, value }) => ({ group, velocity: value })),
    outflows: outflow
      .map((text) => optionally("outflow", text, parseNumber))
      .map(({ group, value }) => ({ group, pressure: value })),
  };
}

function darcyProblem(flags: Flags): DarcyProblem {
  const { permeability = ["1"], source = [], flux = [] } = flags;
  const byGroup = (text: string): { group?: string; value: number } =>
    text.includes("=") ? condition("permeability", text, parseNumber) : { value: parseNumber("permeability", text) };
  return {
    physics: "darcy",
    // A value for the whole mesh must not override those of groups.
    permeability: permeability.map(byGroup).sort((a, b) => Number("group" in a) - Number("group" in b)),
    load: [
      { value: optionalNumber(flags, "load") ?? 0 },
      ...source.map((text) => condition("source", text, parseNumber)),
    ],
    fixed: fixedGroups(flags, parseNumber),
    fluxes: flux.map((text) => condition("flux", text, parseNumber)),
  };
}

/** The assembly that the options ask for, if their physics is one of flow. */
export function flowAssembly(flags: Flags): ((mesh: Mesh) => Promise<Model>) | undefined {
  const { physics } = flags;
  if (physics === undefined) return undefined;
  checkChoice("--physics", physics, ["poisson", "elasticity", ...FLOW_PHYSICS]);
  if (!claims(FLOW_PHYSICS, physics, flags, `--physics ${physics}`)) return undefined;
  const problem = physics === "darcy" ? darcyProblem(flags) : viscousProblem(physics, flags);
  return (mesh) => (problem.physics === "darcy" ? assembleDarcy(mesh, problem) : assembleFlow(mesh, problem));
}

/** The model of that name, if it is one of flow. */
export function flowModel(name: string, cells: number, flags: Flags): (() => Promise<Model>) | undefined {
  if (!claims(FLOW_MODELS, name, flags, name)) return undefined;
  if (name === "darcy2d") return () => cornerWells(cells);
  if (name === "dg2d") {
    const method = checkChoice("--scheme", flags.scheme ?? "br2", DG_METHODS);
    return () => dgSquare(cells, { method, degree: optionalNumber(flags, "degree") });
  }
  const reynolds = checkRange("--reynolds", optionalNumber(flags, "reynolds") ?? 100, 0);
  return () => cavity(name === "cavity2d" ? 2 : 3, cells, reynolds);
}
