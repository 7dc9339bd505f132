import { checkFinite } from "../checks.js";
import { domainBlocks } from "../mesh/groups.js";
import type { Mesh } from "../mesh/mesh.js";
import { Workspace } from "../wasm/workspace.js";
import { Integrator } from "./integrator.js";
import type { Composites } from "./materials.js";
import { isPlaneStress, type Model, type Problem } from "./problem.js";

/** The fields of a solution, given the moduli of the domain's cells. */
export function fieldsOf(
  mesh: Mesh,
  problem: Problem,
  components: number,
  moduli: () => Float64Array[],
  composites?: Composites,
): Model["fields"] {
  return async (given) => {
    const x = checkFinite("x", given, (mesh.points.length / 3) * components, "one for each unknown");
    if (problem.physics === "poisson") return [{ name: "u", components: 1, values: x }];
    return Workspace.scoped((arena) =>
      new Integrator(arena, mesh.points, components).elasticFields(
        domainBlocks(mesh),
        moduli(),
        isPlaneStress(problem, components),
        x,
        composites,
      ),
    );
  };
}
