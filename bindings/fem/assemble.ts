import { checkKeys } from "../checks.js";
import { joinLists } from "../linear/lists.js";
import { checkMesh, domainBlocks, usedNodes } from "../mesh/groups.js";
import { isLevel, type Mesh, meshDimension } from "../mesh/mesh.js";
import { coordinatesOf } from "../mesh/points.js";
import { Workspace } from "../wasm/workspace.js";
import { addPointLoads, holdUnknowns, loadedSides, supportedNodes } from "./conditions.js";
import { fieldsOf } from "./fields.js";
import { freeMotions } from "./free-motions.js";
import { Integrator } from "./integrator.js";
import { cellLaws, checkProblem, type Model, type Problem } from "./problem.js";

/** Integrates a problem on a mesh into element matrices and a load, ready for `solve(model.system, model.rhs)`. */
export async function assemble(mesh: Mesh, problem: Problem): Promise<Model> {
  checkMesh(mesh);
  const components = checkProblem(mesh, problem, ["pointLoads"]);
  const blocks = domainBlocks(mesh);
  const { moduli, composites } = cellLaws(mesh, problem, components);
  const nodes = joinLists(blocks.map((block) => block.nodes)).items;
  const inDomain = usedNodes(mesh);
  const { held, fixed } = holdUnknowns(mesh.points, problem, components, nodes, (group) =>
    supportedNodes(mesh, group, inDomain),
  );
  const size = held.length;
  return Workspace.scoped((arena) => {
    const integrator = new Integrator(arena, mesh.points, components);
    const load = arena.doubles(size);
    const measure = integrator.addLoad("The load", blocks, problem.load ?? new Array(components).fill(0), load);
    for (const condition of (problem.physics === "poisson" ? problem.fluxes : problem.tractions) ?? []) {
      checkKeys("A flux or traction", condition, ["group", "value"]);
      const sides = loadedSides(mesh, condition.group, inDomain);
      integrator.addLoad("The flux or traction", sides, condition.value, load);
    }
    const rhs = load.copy();
    addPointLoads(mesh, problem, components, inDomain, rhs);
    const elements = integrator.elements(blocks, moduli, composites);
    const dimension = meshDimension(mesh);
    const coordinates = coordinatesOf(mesh, dimension);
    // The solver takes the dimension for that of the cells, so a curved line or surface goes without coordinates.
    const flat = components > 1 || isLevel(mesh, dimension);
    const starts = (elements.starts as Int32Array).map((start) => start / components);
    const nullSpace = freeMotions(arena, { points: mesh.points, coordinates, components, starts, nodes, held }, rhs);
    const system = {
      size,
      elements,
      fixed,
      ...(flat && { coordinates }),
      dimension,
      unknownsPerNode: components,
      nullSpace,
    };
    return {
      mesh,
      system,
      rhs,
      freeUnknowns: size - fixed.unknowns.length,
      measure,
      fields: fieldsOf(mesh, problem, components, () => moduli, composites),
    };
  });
}
