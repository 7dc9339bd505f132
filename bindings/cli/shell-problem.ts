// From the options of `solve` to the plate or shell that they describe.
import { checkChoice } from "../checks.js";
import { SHELL_ELEMENTS, type ShellProblem } from "../fem/shell/problem.js";
import { type FlagName, type Flags, optionalNumber, parseVector, refuseFlags, usageError } from "./arguments.js";
import { condition } from "./problem.js";

/** A plate's slope along x is a rotation about y, and the other way round. */
const UNKNOWN_NAMES = { plate: ["z", "ry", "rx"], shell: ["x", "y", "z", "rx", "ry", "rz"] };

export function shellFromFlags(physics: ShellProblem["physics"], flags: Flags): ShellProblem {
  refuseFlags(flags, ["conductivity", "flux", "traction", "plane"], `--physics ${physics}`);
  const thickness = optionalNumber(flags, "thickness");
  if (thickness === undefined) throw usageError(`--physics ${physics} needs --thickness.`);
  const names = UNKNOWN_NAMES[physics];
  const parseNames = (flag: FlagName, text: string): number[] =>
    text.split(",").map((name) => names.indexOf(checkChoice(`A motion after --${flag}`, name.trim(), names)));
  const loads = (flag: "force" | "moment"): ShellProblem["forces"] =>
    (flags[flag] ?? []).map((text) => condition(flag, text, parseVector));
  return {
    physics,
    element: checkChoice("--element", flags.element ?? "dkt", SHELL_ELEMENTS),
    materials: [
      {
        thickness,
        young: optionalNumber(flags, "young") ?? 1,
        poissonRatio: optionalNumber(flags, "poisson-ratio") ?? 0.3,
      },
    ],
    pressure: optionalNumber(flags, "pressure"),
    ...(flags.load && { load: parseVector("load", flags.load) }),
    forces: loads("force"),
    moments: loads("moment"),
    fixed: (flags.fix ?? []).map((text) => {
      if (!text.includes("=")) return { group: text.normalize("NFC") };
      const { group, value } = condition("fix", text, parseNames);
      return { group, components: value };
    }),
    supported: (flags.support ?? []).map((group) => ({ group: group.normalize("NFC") })),
  };
}
