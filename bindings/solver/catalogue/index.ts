// Every method that a caller can name.
import { named } from "../../option-checks.js";
import { bdd, type BddOptions, neumann, type NeumannOptions } from "./balancing.js";
import { bddc, type BddcOptions } from "./bddc.js";
import type { Definition } from "./definition.js";
import { direct } from "./direct.js";
import { KRYLOV_METHODS, type KrylovOptions } from "./krylov.js";
import { multigrid, type MultigridOptions } from "./multigrid.js";
import { schwarz, type SchwarzOptions } from "./schwarz.js";
import { SUBSTRUCTURING_METHODS, type SubstructuringOptions } from "./substructuring.js";
import { vertexPatches, type VertexPatchOptions } from "./vertex-patches.js";

export type MethodOptions =
  | { name: "auto" }
  | { name: "direct" }
  | BddcOptions
  | BddOptions
  | NeumannOptions
  | MultigridOptions
  | SchwarzOptions
  | SubstructuringOptions
  | VertexPatchOptions
  | KrylovOptions;

export const METHODS: Record<string, Definition> = {
  direct,
  bddc,
  bdd,
  neumann,
  multigrid,
  schwarz,
  vertexPatches,
  ...SUBSTRUCTURING_METHODS,
  ...KRYLOV_METHODS,
};

export function checkMethod(given: unknown = "auto"): MethodOptions {
  const options = Object.fromEntries(Object.entries(METHODS).map(([name, { options }]) => [name, options]));
  return named(() => ({ auto: {}, ...options }))("method", given) as MethodOptions;
}
