// Plates and shells, as far as a solver can tell them from the unknowns at a node.
import type { Problem } from "./problem.js";

type Nodes = Pick<Problem, "block" | "dimension">;

/** How many of a node's unknowns are displacements: one of a plate's three, three of a shell's six, or else all. */
export function displacementsPerNode({ block, dimension }: Nodes): number {
  return dimension === 2 && block === 3 ? 1 : block === 6 ? 3 : block;
}

/** Weights that vary from node to node put kinks into a smooth deflection, which costs such a problem dearly. */
export function bends(nodes: Nodes): boolean {
  return displacementsPerNode(nodes) < nodes.block;
}
