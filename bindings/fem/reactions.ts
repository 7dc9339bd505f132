import { checkChoice, checkFinite } from "../checks.js";
import { type ElementSet, FIXED } from "../input/problem.js";
import { SolverError } from "../errors.js";
import { sequence, unknownsOf } from "../linear/lists.js";
import { type GroupName, groupNodes } from "../mesh/groups.js";
import { checkSystem, sparseProduct } from "../input/prepare.js";
import type { Model, Problem } from "./problem.js";
import type { ShellProblem } from "./shell/problem.js";

export interface Reaction {
  group: GroupName;
  /** The force of the support on the body. In diffusion it is the inflow, and in a plate the force along z. */
  force: number[];
}

export const PHYSICS_WITH_REACTIONS = ["poisson", "elasticity", "plate", "shell"] as const;

/**
 * The total force at each of `problem.fixed`, and then at each of `problem.supported`, for the solution of its model.
 * An unknown that several hold counts for the last of them, so the forces add up to the opposite of the load.
 */
export function reactions(model: Model, problem: Problem | ShellProblem, x: Float64Array): Reaction[] {
  const { mesh, system, rhs } = model;
  const physics = checkChoice("physics", problem?.physics, PHYSICS_WITH_REACTIONS, "invalidInput");
  const perNode = system.unknownsPerNode!;
  if (3 * system.size !== perNode * mesh.points.length || "tree" in model)
    throw new SolverError("unsupported", "Reactions need a model from assemble or assembleShell.");
  const translations = sequence(physics === "plate" ? 1 : Math.min(perNode, 3));
  const { source, block, status } = checkSystem(system).problem;
  const { elements } = source as { elements: ElementSet };
  const solution = checkFinite("x", x, system.size, "one for each unknown");
  // Only the cells at a support act on it.
  const nearby = new Float64Array(system.size);
  for (let e = 0; e + 1 < elements.starts.length; e++) {
    const own = unknownsOf(elements.nodes.subarray(elements.starts[e], elements.starts[e + 1]), block);
    if (own.some((i) => status[i] === FIXED)) for (const i of own) nearby[i] = solution[i];
  }
  const image = sparseProduct(elements, block, nearby);
  const supports: { group: GroupName; components?: number[] }[] = [
    ...(problem.fixed ?? []),
    ...((problem as ShellProblem).supported ?? []),
  ];
  const counted = new Uint8Array(system.size);
  const total = ({ group, components }: (typeof supports)[number]): Reaction => {
    const force = Array.from(translations, () => 0);
    const held = translations.filter((c) => components?.includes(c) ?? true);
    for (const node of groupNodes(mesh, group)) {
      for (const c of held) {
        const unknown = node * perNode + c;
        if (!counted[unknown]) force[c] += image[unknown] - rhs[unknown];
        counted[unknown] = 1;
      }
    }
    return { group, force };
  };
  return supports.reverse().map(total).reverse();
}
