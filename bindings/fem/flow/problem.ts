import type { GroupName } from "../../mesh/groups.js";
import type { Spatial } from "../problem.js";

/**
 * Steady incompressible flow of unit density. Any boundary that no condition names is a wall at rest. Where conditions
 * meet, a wall at rest prevails.
 */
export interface FlowProblem {
  physics: "stokes" | "navier-stokes";
  /** The kinematic viscosity ν. */
  viscosity: number;
  /** The force on a unit of volume. */
  load?: Spatial<number[]>;
  /** A constant `velocity` is the mean of the `developed` profile of a long duct, unless the profile is `uniform`. */
  inflows?: { group: GroupName; velocity: Spatial<number[]>; profile?: "developed" | "uniform" }[];
  walls?: { group: GroupName; velocity?: Spatial<number[]> }[];
  /** Open sides, where pn − ν ∂u/∂n is the `pressure` times n, and by default 0. */
  outflows?: { group: GroupName; pressure?: number }[];
}
