import { pick } from "../linear/lists.js";

/** What substructuring may know of a problem beyond its matrix. Vectors have an entry for each unknown. */
export interface Hints {
  /** The modes tell the fields apart. The last is nonzero on the last field alone, which in a saddle point is the pressure. */
  fields?: boolean;
  /** The matrix need not be positive definite, so subdomains factor with pivoting. */
  pivoted?: boolean;
  wind?: Float64Array;
  meanWeights?: Float64Array;
  /** The elements' `parts` are these many subdomains, to be taken as they are. */
  partCount?: number;
  /** Unknowns that go on the interface even if a single subdomain has them. */
  exposed?: Uint8Array;
}

export type LocalHints = Pick<Hints, "fields" | "pivoted" | "wind" | "meanWeights">;

export function restrictHints({ fields, pivoted, wind, meanWeights }: Hints, unknowns: Int32Array): LocalHints {
  return {
    fields,
    pivoted,
    wind: wind && pick(wind, unknowns),
    meanWeights: meanWeights && pick(meanWeights, unknowns),
  };
}
