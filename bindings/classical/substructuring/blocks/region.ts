import type { Vertex } from "../geometry/skeleton.js";
import type { GlobalInterface } from "../global-interface.js";

/** A free vertex with the nearest nodes of its edges. */
export interface Region {
  vertex: Vertex;
  /** The nodes of each arm, counted outward. */
  arms: number[][];
  /** The arms' nodes, and last the vertex. */
  nodes: number[];
  places: number[];
}

export function vertexRegions(gamma: GlobalInterface, overlap: number): Region[] {
  const { skeleton, cells } = gamma.geometry;
  return skeleton!.vertices
    .filter(({ node }) => !cells.fixed[node])
    .map((vertex) => {
      const arms = vertex.arms.map(({ outward }) => outward.slice(1, -1).slice(0, overlap));
      const nodes = [...arms.flat(), vertex.node];
      return { vertex, arms, nodes, places: gamma.placesOf(nodes) };
    });
}
