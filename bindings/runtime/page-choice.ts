// Whether a solve may run on a page's main thread. The system is not checked yet, so nothing here may throw.
import { CallersSolver } from "../classical/substructuring/interiors/solvers.js";
import type { ElementSystem, MatrixSystem, OperatorSystem, SubdomainSystem, System } from "../input/system.js";
import type { Csr } from "../linear/sparse-matrix.js";
import { isPage } from "../parallel/workers.js";
import { predictSmallFactorization } from "../solver/cost.js";
import type { CheckedOptions } from "../solver/options.js";

type AnySystem = Partial<MatrixSystem & ElementSystem & SubdomainSystem & OperatorSystem & Csr>;

/** Up to this size any method is over sooner than a worker could start. */
const ALWAYS_ON_PAGE = 400;
/** Half a frame at 60 Hz. */
const SECONDS_ON_PAGE = 0.008;

function entriesOf({ matrix, values, elements, subdomains }: AnySystem): number {
  if (Array.isArray(subdomains)) return subdomains.reduce((sum, part) => sum + part?.matrix?.values?.length, 0);
  // About half of the elements' entries fall on others.
  if (elements) return elements.unknowns?.length ** 2 / (elements.starts?.length - 1) / 2;
  return (matrix?.values ?? values)?.length ?? NaN;
}

/** Whether the whole solver must leave the calling thread. The caller's own functions cannot. */
export function belongsInWorker(
  given: System,
  { worker, method, threads, subdomains, levels }: CheckedOptions,
): boolean {
  if (!isPage() || (worker !== undefined && typeof worker !== "function")) return false;
  const system = (given ?? {}) as AnySystem;
  if (system.operator || Object.values(method).some((value) => value instanceof CallersSolver)) return false;
  const size = system.matrix?.size ?? system.size ?? 0;
  if (!(size > ALWAYS_ON_PAGE)) return false;
  const isPartitioned = (subdomains ?? levels ?? system.elements?.parts) !== undefined || (threads ?? 1) > 1;
  const factors = !isPartitioned && (method.name === "auto" || method.name === "direct");
  return !(factors && predictSmallFactorization(size, entriesOf(system)) <= SECONDS_ON_PAGE);
}
