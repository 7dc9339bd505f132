// From the options of `solve` to the problem that they describe.
import { checkChoice } from "../checks.js";
import type { Problem } from "../fem/index.js";
import { type FlagName, type Flags, optionalNumber, parseNumber, parseVector } from "./arguments.js";
import { refuseFlags, usageError } from "./arguments.js";

const POISSON_FLAGS = ["conductivity", "flux"] as const;
const ELASTICITY_FLAGS = ["young", "poisson-ratio", "traction", "plane"] as const;
export const PROBLEM_FLAGS = [
  "physics",
  "fix",
  "load",
  "alpha",
  "beta",
  ...POISSON_FLAGS,
  ...ELASTICITY_FLAGS,
] as const;

type Parser<Value> = (flag: FlagName, text: string) => Value;

/** Splits at the last "=", since a group's name may hold one and a value cannot. */
function condition<Value>(flag: FlagName, text: string, parse: Parser<Value>): { group: string; value: Value } {
  const at = text.lastIndexOf("=");
  if (at <= 0) throw usageError(`--${flag} needs GROUP=VALUE, but got "${text}".`);
  return { group: text.slice(0, at).normalize("NFC"), value: parse(flag, text.slice(at + 1)) };
}

export function fixedGroups<Value>({ fix = [] }: Flags, parse: Parser<Value>): { group: string; value?: Value }[] {
  return fix.map((text) => (text.includes("=") ? condition("fix", text, parse) : { group: text.normalize("NFC") }));
}

function parseDisplacement(flag: FlagName, text: string): number | number[] {
  return text.includes(",") ? parseVector(flag, text) : parseNumber(flag, text);
}

export function problemFromFlags(flags: Flags): Problem {
  if (flags.physics === undefined)
    throw usageError("solve needs --physics poisson or --physics elasticity or --physics maxwell.");
  refuseFlags(flags, ["alpha", "beta"], `--physics ${flags.physics}`);
  if (checkChoice("--physics", flags.physics, ["poisson", "elasticity", "maxwell"]) === "poisson") {
    refuseFlags(flags, ELASTICITY_FLAGS, "--physics poisson");
    return {
      physics: "poisson",
      materials: [{ conductivity: optionalNumber(flags, "conductivity") ?? 1 }],
      load: optionalNumber(flags, "load") ?? 0,
      fixed: fixedGroups(flags, parseNumber),
      fluxes: (flags.flux ?? []).map((text) => condition("flux", text, parseNumber)),
    };
  }
  refuseFlags(flags, POISSON_FLAGS, "--physics elasticity");
  return {
    physics: "elasticity",
    ...(flags.plane && { plane: checkChoice("--plane", flags.plane, ["stress", "strain"]) }),
    materials: [
      { young: optionalNumber(flags, "young") ?? 1, poissonRatio: optionalNumber(flags, "poisson-ratio") ?? 0.3 },
    ],
    ...(flags.load && { load: parseVector("load", flags.load) }),
    fixed: fixedGroups(flags, parseDisplacement),
    tractions: (flags.traction ?? []).map((text) => condition("traction", text, parseVector)),
  };
}
