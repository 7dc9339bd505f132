import { checkChoice, checkKeys } from "../checks.js";
import { checkEigenOptions, type EigenOptions } from "../eigen/options.js";
import { flag } from "../option-checks.js";

/** What a case file asks for in place of a static solve. */
export interface Analysis extends Pick<EigenOptions, "count" | "near" | "tolerance"> {
  type: "modes" | "buckling";
  lumped?: boolean;
}

export function checkAnalysis(given: unknown, path: string): Analysis | undefined {
  if (given === undefined) return undefined;
  const { type, lumped = false, ...options } = given as Analysis;
  const keys = ["type", "count", "tolerance", ...(type === "buckling" ? [] : ["near", "lumped"])];
  checkKeys(`${path}: analysis`, given, keys, "invalidFile");
  checkChoice(`${path}: analysis.type`, type, ["modes", "buckling"], "invalidFile");
  flag("analysis.lumped", lumped);
  checkEigenOptions(options);
  return given as Analysis;
}
