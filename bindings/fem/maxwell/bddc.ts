// BDDC for H(curl). Dohrmann and Widlund, Comm. Pure Appl. Math. 69, 2016: the circulation along each edge of the
// subdomains and its first moment are kept continuous, and the weights are deluxe.
import { checkFinite, invalidInput } from "../../checks.js";
import { expandStarts } from "../../linear/sparse-matrix.js";
import type { BddcOptions } from "../../solver/catalogue/bddc.js";
import type { ElementSystem } from "../../input/system.js";
import { Workspace } from "../../wasm/workspace.js";
import { type Cut, Division, type SimplexModel } from "../simplices/division.js";
import { changeElements, edgeBasis, subdomainEdges } from "./edge-basis.js";

/** A model in the basis that BDDC needs: `restore((await solve(system, load(rhs), { method })).x)` solves it. */
export interface MaxwellBddc {
  system: ElementSystem;
  method: BddcOptions;
  load(rhs: ArrayLike<number>): Float64Array;
  restore(x: ArrayLike<number>): Float64Array;
}

/** Edges among the same subdomains have constraints of their own up to this many, and share them beyond. */
const MOST_PATHS = 6;

export async function maxwellBddc(model: SimplexModel, cut: Cut = {}): Promise<MaxwellBddc> {
  if (!model?.edges) throw invalidInput("maxwellBddc needs a model from assembleMaxwell.");
  const { system, edges } = model;
  const { size } = system;
  const division = await Workspace.scoped((arena) => new Division(arena, model, cut));
  const classes = subdomainEdges(division, edges);
  const nearNullSpace = [new Float64Array(size), new Float64Array(size)];
  for (const paths of classes) {
    // By parts, the first moment is the sum of the potentials.
    for (const [p, path] of paths.entries())
      path.forEach(
        ({ edge }, k) => ((nearNullSpace[2 * (p % MOST_PATHS) + Math.sign(k)] ??= new Float64Array(size))[edge] = 1),
      );
  }
  const basis = edgeBasis(classes.flat(), edges);
  const rows = expandStarts(basis.starts);
  const product = (name: string, to: Int32Array, from: Int32Array) => (given: ArrayLike<number>) => {
    const [x, y] = [checkFinite(name, given, size, "one for each edge"), new Float64Array(size)];
    basis.values.forEach((value, k) => (y[to[k]] += value * x[from[k]]));
    return y;
  };
  const elements = { ...changeElements(system.elements, basis), parts: division.parts };
  return {
    system: { ...system, elements, nearNullSpace: nearNullSpace.filter(Boolean) },
    method: { name: "bddc", constraints: ["corners", "edges"], weights: "deluxe", adaptive: false, coarse: "direct" },
    load: product("rhs", basis.columns, rows),
    restore: product("x", rows, basis.columns),
  };
}
