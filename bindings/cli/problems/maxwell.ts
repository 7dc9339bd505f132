import { assembleMaxwell, type MaxwellProblem } from "../../fem/index.js";
import { optionalNumber, parseVector } from "../arguments.js";
import { assembler, fixedGroups, type Physics } from "./kind.js";

export const maxwell: Physics = {
  flags: ["fix", "load", "alpha", "beta"],
  prepare(flags) {
    const problem: MaxwellProblem = {
      materials: [{ alpha: optionalNumber(flags, "alpha") ?? 1, beta: optionalNumber(flags, "beta") ?? 1 }],
      ...(flags.load && { load: parseVector("load", flags.load) }),
      fixed: fixedGroups(flags, parseVector),
    };
    return assembler(assembleMaxwell, problem, flags);
  },
};
