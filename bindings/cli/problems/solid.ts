// From the options to a problem of diffusion or elasticity.
import { checkChoice } from "../../checks.js";
import { assemble, type Problem } from "../../fem/index.js";
import { PLANES } from "../../fem/materials.js";
import { type FlagName, type Flags, optionalNumber, parseNumber, parseVector, usageError } from "../arguments.js";
import { assembler, condition, fixedGroups, parseMotions, type Physics } from "./kind.js";

/** A displacement, or the names of the components that are held. */
function parseSupport(flag: FlagName, text: string): { value: number | number[] } | { components: number[] } {
  if (/^\s*[xyz]\b/.test(text)) return { components: parseMotions(flag, text, ["x", "y", "z"]) };
  return { value: text.includes(",") ? parseVector(flag, text) : parseNumber(flag, text) };
}

export function isotropicMaterial(flags: Flags): { young: number; poissonRatio: number } {
  return { young: optionalNumber(flags, "young") ?? 1, poissonRatio: optionalNumber(flags, "poisson-ratio") ?? 0.3 };
}

export function solidProblem(flags: Flags): Problem {
  const section = { density: optionalNumber(flags, "density"), thickness: optionalNumber(flags, "thickness") };
  if (flags.gravity && section.density === undefined) throw usageError("--gravity needs --density.");
  if (flags.physics === "poisson") {
    return {
      physics: "poisson",
      ...(flags.plane && { plane: checkChoice("--plane", flags.plane, ["axisymmetric"]) }),
      materials: [{ conductivity: optionalNumber(flags, "conductivity") ?? 1, ...section }],
      load: optionalNumber(flags, "load") ?? 0,
      fixed: fixedGroups(flags, parseNumber),
      fluxes: (flags.flux ?? []).map((text) => condition("flux", text, parseNumber)),
    };
  }
  return {
    physics: "elasticity",
    ...(flags.plane && { plane: checkChoice("--plane", flags.plane, PLANES) }),
    materials: [{ ...isotropicMaterial(flags), ...section }],
    ...(flags.load && { load: parseVector("load", flags.load) }),
    ...(flags.gravity && { gravity: parseVector("gravity", flags.gravity) }),
    ...(flags.pressure && { pressures: flags.pressure.map((text) => condition("pressure", text, parseNumber)) }),
    fixed: fixedGroups(flags, parseSupport).map(({ group, value }) => ({ group, ...value })),
    tractions: (flags.traction ?? []).map((text) => condition("traction", text, parseVector)),
  };
}

const prepare: Physics["prepare"] = (flags) => {
  const problem = solidProblem(flags);
  return assembler(assemble, problem, flags);
};

export const SOLID_PHYSICS: Record<string, Physics> = {
  poisson: { flags: ["fix", "load", "conductivity", "flux", "plane", "thickness"], prepare },
  elasticity: {
    flags: [
      "fix",
      "load",
      "young",
      "poisson-ratio",
      "traction",
      "pressure",
      "density",
      "gravity",
      "plane",
      "thickness",
    ],
    prepare,
  },
};
