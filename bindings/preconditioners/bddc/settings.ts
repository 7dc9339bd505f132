import type { PartitionRequest } from "../../distributed/partition.js";
import type { WeightKind } from "../../distributed/substructures.js";
import type { Problem } from "../../input/problem.js";
import type { KrylovSettings } from "../../krylov/iterate.js";
import type { MultigridSettings } from "../multigrid/multigrid.js";
import type { ClassKind } from "./constraints.js";

export type CoarseSettings =
  | { name: "direct" }
  | ({ name: "bddc" } & Omit<
      BddcSettings,
      "levels" | "krylov" | "definite" | "precision" | "local" | "condensed" | "nested" | "edgeElements"
    > & {
        /** The group of each subdomain of the level below, in place of our partition. */
        parts?: number[];
      })
  | ({ name: "multigrid" } & Pick<MultigridSettings, "threshold">);

export type DefiniteWeights = WeightKind | "deluxe" | "economicDeluxe";

export interface BddcSettings {
  /** The kinds of interface class that carry constraints; all by default. */
  constraints?: readonly ClassKind[];
  /** By default `deluxe` on adaptive classes, and `stiffness` elsewhere. */
  weights?: DefiniteWeights | "upwind" | "unitLoad" | "unitResponse";
  /** Whether the matrix is positive definite. By default a symmetric one without `fields` is taken to be. */
  definite?: boolean;
  /** Of a definite matrix's Neumann and coarse factors. `single`, the default, can add iterations below a residual of 1e-7. */
  precision?: "single" | "double";
  /**
   * `firstOrder` solves the Neumann problems of second-order elements inexactly, in the first-order space on the same
   * cells. It takes more iterations and far less memory, and is the default for large solids.
   */
  local?: "exact" | "firstOrder";
  /** For fluxes and cell pressures: iterates on the interface, as by default, or else on all unknowns. */
  condensed?: boolean;
  /** The system is one of fluxes and cell pressures. */
  nested?: boolean;
  /** The system is one of edge elements, and is solved in another basis. */
  edgeElements?: boolean;
  /** Adds constraints from local eigenproblems. By default that happens where the material varies sharply. */
  adaptive?: boolean;
  /** About the condition number that adaptive constraints aim at; 8 by default. */
  threshold?: number;
  subdomains?: number;
  levels?: number;
  krylov?: KrylovSettings;
  /** What serves the coarse problem. By default that follows from `levels`, or from its size. */
  coarse?: CoarseSettings["name"] | CoarseSettings;
}

/** Past this size, factoring the coarse matrix on one rank costs more than the iterations that a level adds. */
export const LARGEST_DIRECT_COARSE = 50_000;

type Extent = Pick<Problem, "size" | "block" | "dimension" | "hints">;

/** Larger subdomains cost more to factor for each unknown; smaller ones make the coarse problem grow. */
function unknownsPerSubdomain({ block, dimension, hints }: Extent, coarse: boolean): number {
  if (coarse) return 2000;
  // With first-order Neumann problems, only the interiors are factored in full.
  if (hints?.ends) return 3200;
  return dimension === 2 ? 4000 : block === 1 ? 1700 : 2400;
}

export function partitionRequest(problem: Extent, { subdomains }: BddcSettings, coarse: boolean): PartitionRequest {
  const count = subdomains ?? Math.max(4, Math.round(problem.size / unknownsPerSubdomain(problem, coarse)));
  return { count, exact: subdomains !== undefined, coarse };
}
