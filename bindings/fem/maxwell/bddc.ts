// The system and the method that `bddc` makes of edge elements, for callers who want to choose the cut or to vary them.
import { checkFinite, invalidInput } from "../../checks.js";
import { checkSystem } from "../../input/prepare.js";
import type { ElementSystem } from "../../input/system.js";
import { EdgeBasis } from "../../preconditioners/bddc/edge-basis.js";
import { EDGE_ELEMENT_SETTINGS } from "../../preconditioners/bddc/edge-elements.js";
import type { BddcOptions } from "../../solver/catalogue/bddc.js";
import { Workspace } from "../../wasm/workspace.js";
import { type Cut, Division, type SimplexModel } from "../simplices/division.js";

/** A model in the basis that BDDC needs: `restore((await solve(system, load(rhs), { method })).x)` solves it. */
export interface MaxwellBddc {
  system: ElementSystem;
  method: BddcOptions;
  load(rhs: ArrayLike<number>): Float64Array;
  restore(x: ArrayLike<number>): Float64Array;
}

export async function maxwellBddc(model: SimplexModel, cut: Cut = {}): Promise<MaxwellBddc> {
  if (!model?.edges) throw invalidInput("maxwellBddc needs a model from assembleMaxwell.");
  const { system, edges } = model;
  return Workspace.scoped((arena) => {
    const { parts } = new Division(arena, model, cut);
    const { problem } = checkSystem({ ...system, elements: { ...system.elements, parts }, edges });
    const basis = new EdgeBasis(arena, problem);
    const { nodes: unknowns, ...elements } = basis.elementsOf(problem);
    const checked = (name: string, values: ArrayLike<number>): Float64Array =>
      checkFinite(name, values, system.size, "one for each edge");
    return {
      system: { ...system, elements: { ...elements, unknowns }, nearNullSpace: basis.modes, edges: undefined },
      method: { name: "bddc", ...EDGE_ELEMENT_SETTINGS, coarse: "direct" },
      load: (rhs) => basis.load(checked("rhs", rhs)),
      restore: (x) => basis.restore(checked("x", x)),
    };
  });
}
