// The methods that need to see the mesh, which `solve` does not.
import type { SolveResult } from "../errors.js";
import { maxwellBddc, type Model, patchMethod } from "../fem/index.js";
import type { SolverOptions } from "../solver/options.js";
import { solve } from "../runtime/solve.js";

/** Up to this many edges a factorization is as fast as BDDC. */
const DIRECT_EDGES = 30_000;

export async function solveLinear(model: Model & { edges?: Int32Array }, options: SolverOptions): Promise<SolveResult> {
  const { method = "auto", subdomains, ...rest } = options;
  if (method === "vertexPatches")
    return solve(model.system, model.rhs, { ...rest, method: await patchMethod(model, { subdomains }) });
  if (!model.edges || (method !== "auto" && method !== "bddc")) return solve(model.system, model.rhs, options);
  // The general methods do not know that every gradient has little energy.
  if (method === "auto" && subdomains === undefined && model.freeUnknowns <= DIRECT_EDGES)
    return solve(model.system, model.rhs, { ...rest, method: "direct" });
  const changed = await maxwellBddc(model, { subdomains });
  const result = await solve(changed.system, changed.load(model.rhs), { ...rest, method: changed.method });
  return { ...result, x: changed.restore(result.x) };
}
