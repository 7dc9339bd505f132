import type { SparseMatrix } from "../linear/sparse-matrix.js";
import { type Factorization, factorizeIn, type FactorizeOptions } from "../solver/factorize.js";
import { openDirectMemory } from "../wasm/direct-kernels.js";

/** `factorize` without waiting. */
export function factorizeSync(matrix: SparseMatrix, options: FactorizeOptions = {}): Factorization {
  return factorizeIn(openDirectMemory(), matrix, options);
}
