import type { OperatorSystem, System } from "../input/system.js";
import { type Factorization, factorizeIn, type FactorizeOptions } from "../solver/factorize.js";
import { openDirectMemory } from "../wasm/direct-kernels.js";

/** `factorize` without waiting. */
export function factorizeSync(system: Exclude<System, OperatorSystem>, options: FactorizeOptions = {}): Factorization {
  return factorizeIn(openDirectMemory(), system, options);
}
