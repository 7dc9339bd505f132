import type { MaxwellProblem } from "../fem/index.js";
import { type Flags, optionalNumber, parseVector, refuseFlags } from "./arguments.js";
import { fixedGroups, PROBLEM_FLAGS } from "./problem.js";

const OWN = ["physics", "fix", "load", "alpha", "beta"];

/** The problem that `--physics maxwell` describes. */
export function maxwellFromFlags(flags: Flags): MaxwellProblem {
  const others = PROBLEM_FLAGS.filter((flag) => !OWN.includes(flag));
  refuseFlags(flags, others, "--physics maxwell");
  return {
    materials: [{ alpha: optionalNumber(flags, "alpha") ?? 1, beta: optionalNumber(flags, "beta") ?? 1 }],
    ...(flags.load && { load: parseVector("load", flags.load) }),
    fixed: fixedGroups(flags, parseVector),
  };
}
