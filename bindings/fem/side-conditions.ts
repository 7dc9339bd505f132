import type { GroupName } from "../mesh/groups.js";
import type { Sides } from "../mesh/sides.js";
import { checkConditions } from "./domain.js";
import type { Spatial } from "./problem.js";

/** Nothing crosses a boundary that no condition names. */
export interface SideConditions {
  /** The solution on a group, 0 by default. It prevails over a flux, and a later one over an earlier. */
  fixed?: { group: GroupName; value?: Spatial<number> }[];
  /** The inflow through a unit of area. */
  fluxes?: { group: GroupName; value: Spatial<number> }[];
}

export type SideCondition = { fixed: boolean; value: Spatial<number> };

export function conditionsBySide(sides: Sides, { fixed, fluxes }: SideConditions): Map<number, SideCondition> {
  const conditions = new Map<number, SideCondition>();
  for (const { group, value } of checkConditions("fluxes", fluxes, ["value"]))
    for (const side of sides.ofGroup(group, "a flux")) conditions.set(side, { fixed: false, value });
  for (const { group, value = 0 } of checkConditions("fixed", fixed, ["value"]))
    for (const side of sides.ofGroup(group, "a fixed value")) conditions.set(side, { fixed: true, value });
  return conditions;
}
