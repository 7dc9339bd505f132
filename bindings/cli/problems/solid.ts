// From the options to a problem of diffusion or elasticity.
import { checkChoice } from "../../checks.js";
import { assemble, type Problem } from "../../fem/index.js";
import { type FlagName, type Flags, optionalNumber, parseNumber, parseVector } from "../arguments.js";
import { condition, fixedGroups, type Physics } from "./kind.js";

function parseDisplacement(flag: FlagName, text: string): number | number[] {
  return text.includes(",") ? parseVector(flag, text) : parseNumber(flag, text);
}

export function isotropicMaterial(flags: Flags): { young: number; poissonRatio: number } {
  return { young: optionalNumber(flags, "young") ?? 1, poissonRatio: optionalNumber(flags, "poisson-ratio") ?? 0.3 };
}

export function solidProblem(flags: Flags): Problem {
  if (flags.physics === "poisson") {
    return {
      physics: "poisson",
      materials: [{ conductivity: optionalNumber(flags, "conductivity") ?? 1 }],
      load: optionalNumber(flags, "load") ?? 0,
      fixed: fixedGroups(flags, parseNumber),
      fluxes: (flags.flux ?? []).map((text) => condition("flux", text, parseNumber)),
    };
  }
  return {
    physics: "elasticity",
    ...(flags.plane && { plane: checkChoice("--plane", flags.plane, ["stress", "strain"]) }),
    materials: [isotropicMaterial(flags)],
    ...(flags.load && { load: parseVector("load", flags.load) }),
    fixed: fixedGroups(flags, parseDisplacement),
    tractions: (flags.traction ?? []).map((text) => condition("traction", text, parseVector)),
  };
}

const prepare: Physics["prepare"] = (flags) => {
  const problem = solidProblem(flags);
  return (mesh) => assemble(mesh, problem);
};

export const SOLID_PHYSICS: Record<string, Physics> = {
  poisson: { flags: ["fix", "load", "conductivity", "flux"], prepare },
  elasticity: { flags: ["fix", "load", "young", "poisson-ratio", "traction", "plane"], prepare },
};
