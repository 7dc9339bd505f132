// Whether a problem is that of a plate or a shell.
import type { Problem } from "./problem.js";

type Nodes = Pick<Problem, "block" | "dimension" | "bending">;

/**
 * Weights that vary from node to node put kinks into a smooth deflection, which costs such a problem dearly. Where the
 * system does not say, three unknowns at a node of a plane are taken for a plate, and six for a shell.
 */
export function bends({ bending, block, dimension }: Nodes): boolean {
  return bending ?? ((dimension === 2 && block === 3) || block === 6);
}

/** How many of a node's unknowns are displacements: one of a plate's, three of a shell's five or six, or else all. */
export function displacementsPerNode(nodes: Nodes): number {
  if (!bends(nodes)) return nodes.block;
  return nodes.block < 5 ? 1 : 3;
}
