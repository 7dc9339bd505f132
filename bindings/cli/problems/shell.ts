// From the options of `solve` to the plate or shell that they describe.
import { checkChoice } from "../../checks.js";
import { assembleShell } from "../../fem/index.js";
import { SHELL_ELEMENTS, type ShellProblem } from "../../fem/shell/problem.js";
import { type FlagName, type Flags, optionalNumber, parseNumber, parseVector, usageError } from "../arguments.js";
import { assembler, condition, fixedGroups, parseMotions, type Physics } from "./kind.js";
import { isotropicMaterial } from "./solid.js";

/** A plate's slope along x is a rotation about y, and the other way round. */
const UNKNOWN_NAMES = { plate: ["z", "ry", "rx"], shell: ["x", "y", "z", "rx", "ry", "rz"] };

function shellProblem(physics: ShellProblem["physics"], flags: Flags): ShellProblem {
  const thickness = optionalNumber(flags, "thickness");
  if (thickness === undefined) throw usageError(`--physics ${physics} needs --thickness.`);
  const parseNames = (flag: FlagName, text: string): number[] => parseMotions(flag, text, UNKNOWN_NAMES[physics]);
  const [pressure, second] = flags.pressure ?? [];
  if (second !== undefined) throw usageError("--pressure is given twice.");
  const loads = (flag: "force" | "moment"): ShellProblem["forces"] =>
    (flags[flag] ?? []).map((text) => condition(flag, text, parseVector));
  return {
    physics,
    element: checkChoice("--element", flags.element ?? "dkt", SHELL_ELEMENTS),
    materials: [{ thickness, density: optionalNumber(flags, "density"), ...isotropicMaterial(flags) }],
    pressure: pressure === undefined ? undefined : parseNumber("pressure", pressure),
    ...(flags.load && { load: parseVector("load", flags.load) }),
    forces: loads("force"),
    moments: loads("moment"),
    fixed: fixedGroups(flags, parseNames).map(({ group, value }) => ({ group, ...(value && { components: value }) })),
    supported: (flags.support ?? []).map((group) => ({ group: group.normalize("NFC") })),
  };
}

function physicsOf(name: ShellProblem["physics"]): Physics {
  return {
    flags: [
      "fix",
      "load",
      "young",
      "poisson-ratio",
      "thickness",
      "density",
      "element",
      "support",
      "pressure",
      "force",
      "moment",
    ],
    prepare(flags) {
      const problem = shellProblem(name, flags);
      return assembler(assembleShell, problem, flags);
    },
  };
}

export const SHELL_PHYSICS: Record<string, Physics> = { plate: physicsOf("plate"), shell: physicsOf("shell") };
