// Apart from factorize.ts, so that substruct/sync does not bundle the full kernels.
import type { OperatorSystem, System } from "../input/system.js";
import { Workspace } from "../wasm/workspace.js";
import { type Factorization, factorizeIn, type FactorizeOptions } from "./factorize.js";

/** Cholesky for a positive definite matrix, LDLᵀ for any other symmetric one, and else LU. */
export async function factorize(
  system: Exclude<System, OperatorSystem>,
  options: FactorizeOptions = {},
): Promise<Factorization> {
  return factorizeIn(await Workspace.open(), system, options);
}
