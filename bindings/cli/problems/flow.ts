// From the options of `solve` and `model` to a problem of flow.
import { checkChoice, checkRange } from "../../checks.js";
import { DG_METHODS } from "../../fem/dg/forms.js";
import { assembleDarcy, assembleFlow, type DarcyProblem, type FlowProblem } from "../../fem/index.js";
import { cavity, cornerWells, dgSquare } from "../../studies/flow-models.js";
import { type Flags, optionalNumber, parseNumber, parseVector, usageError } from "../arguments.js";
import { assembler, condition, fixedGroups, type NamedModel, optionally, type Physics } from "./kind.js";

const PICARD_FLAGS = ["max-steps", "step-tolerance"] as const;
const VISCOUS_FLAGS = ["load", "viscosity", "inflow", "profile", "wall", "outflow", "force"] as const;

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

function viscous(name: FlowProblem["physics"]): Physics["prepare"] {
  return (flags) => {
    const problem = viscousProblem(name, flags);
    return assembler(assembleFlow, problem, flags);
  };
}

export const FLOW_PHYSICS: Record<string, Physics> = {
  stokes: { flags: VISCOUS_FLAGS, prepare: viscous("stokes") },
  "navier-stokes": { flags: [...VISCOUS_FLAGS, ...PICARD_FLAGS], prepare: viscous("navier-stokes") },
  darcy: {
    flags: ["load", "fix", "flux", "permeability", "source"],
    prepare(flags) {
      const problem = darcyProblem(flags);
      return assembler(assembleDarcy, problem, flags);
    },
  },
};

function cavityModel(dimension: 2 | 3): NamedModel {
  return {
    flags: ["reynolds", ...PICARD_FLAGS],
    prepare(cells, flags) {
      const reynolds = checkRange("--reynolds", optionalNumber(flags, "reynolds") ?? 100, 0);
      return () => cavity(dimension, cells, reynolds);
    },
  };
}

export const FLOW_MODELS: Record<string, NamedModel> = {
  cavity2d: cavityModel(2),
  cavity3d: cavityModel(3),
  darcy2d: { flags: [], prepare: (cells) => () => cornerWells(cells) },
  dg2d: {
    flags: ["scheme", "degree"],
    prepare(cells, flags) {
      const method = checkChoice("--scheme", flags.scheme ?? "br2", DG_METHODS);
      return () => dgSquare(cells, { method, degree: optionalNumber(flags, "degree") });
    },
  },
};
