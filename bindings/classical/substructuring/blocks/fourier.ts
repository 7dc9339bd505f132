// Blocks that are read off the coefficients, with no subdomain solve. Shao, UCLA CAM Report 93-38, §2.3.1 and §5.3.2.
import { edgeEigenvalues, type SymbolName } from "../../transforms/symbols.js";
import { SineTransform } from "../../transforms/transforms.js";
import { type Edge, innerNodes, turn } from "../geometry/skeleton.js";
import type { GlobalInterface } from "../global-interface.js";
import { denseBlock, type LocalBlock, type SineBlock } from "../terms.js";
import type { Region } from "./region.js";

export type EdgeScaling = "diagonal" | "scalar";

/** The coefficient comes from the matrix's diagonal at each node, or is one number for each subdomain. */
export function fourierEdge(
  gamma: GlobalInterface,
  edge: Edge,
  symbol: SymbolName,
  scaling: EdgeScaling,
  factor: number,
): SineBlock {
  const { coefficients } = gamma;
  const nodes = innerNodes(edge);
  const sides = edge.subdomains.map((s) => ({
    depth: Math.max(0, coefficients.volume(s) / (nodes.length + 1) - 1),
    weight: factor * (scaling === "scalar" ? coefficients.weight(s) : 1),
  }));
  // Each side adds 2a to the diagonal.
  const scale = (node: number): number =>
    scaling === "scalar" ? 1 : Math.sqrt(coefficients.entry(node, node) / (2 * sides.length));
  return {
    places: gamma.placesOf(nodes),
    eigenvalues: edgeEigenvalues(symbol, SineTransform.eigenvalues(nodes.length), sides),
    scales: Float64Array.from(nodes, scale),
  };
}

/** The square root of tridiag(−1, 2, −1), dense. */
function dryjaMatrix({ arena }: GlobalInterface, length: number): Float64Array {
  return arena.scoped((scratch) => {
    const roots = SineTransform.eigenvalues(length).map(Math.sqrt);
    const matrix = scratch.doubles(length ** 2);
    roots.forEach((root, k) => (matrix.view[k * (length + 1)] = root));
    const transform = new SineTransform(scratch, length);
    transform.apply(matrix);
    transform.apply(matrix, { count: length, step: length, distance: 1 });
    return matrix.copy();
  });
}

export function diagonalVertex({ coefficients }: GlobalInterface, { nodes, places }: Region): LocalBlock {
  const block = denseBlock(places);
  nodes.forEach((node, i) => (block.values[i * (nodes.length + 1)] = coefficients.entry(node, node)));
  return block;
}

/** Each subdomain at a vertex adds Dryja's block on the path around its corner, scaled by its own coefficient. */
export function fourierVertices(gamma: GlobalInterface, regions: Region[]): LocalBlock[] {
  const { coefficients, problem } = gamma;
  const matrices: Float64Array[] = [];
  return regions.map((region) => {
    const { vertex, arms, nodes, places } = region;
    if (nodes.length === 1) return diagonalVertex(gamma, region);
    const block = denseBlock(places);
    for (const { subdomain, between } of vertex.corners) {
      const path = [...[...arms[between[0]]].reverse(), vertex.node, ...arms[between[1]]];
      const [before, after] = between.map((arm) => vertex.arms[arm].outward[1]);
      // A subdomain adds a to the diagonal for each right angle that it fills.
      const angles = 2 - turn(problem.coordinates!, before, vertex.node, after) / (Math.PI / 2);
      const scales = path.map((node) =>
        Math.sqrt(coefficients.entry(node, node, [subdomain]) / (node === vertex.node ? Math.max(1, angles) : 2)),
      );
      const dryja = (matrices[path.length] ??= dryjaMatrix(gamma, path.length));
      const at = path.map((node) => nodes.indexOf(node));
      dryja.forEach((entry, e) => {
        const [i, j] = [e % path.length, Math.floor(e / path.length)];
        block.values[at[i] + at[j] * nodes.length] += scales[i] * entry * scales[j];
      });
    }
    return block;
  });
}

/** What is left on the arms when the derivatives across them are dropped. */
export function tangentialVertex(
  { coefficients }: GlobalInterface,
  { vertex, arms, nodes, places }: Region,
): LocalBlock {
  const block = denseBlock(places);
  vertex.arms.forEach(({ outward }, arm) => {
    for (let k = 0; k <= arms[arm].length; k++) {
      const stiffness = -coefficients.entry(outward[k], outward[k + 1]);
      const ends = outward.slice(k, Math.min(k + 1, arms[arm].length) + 1).map((node) => nodes.indexOf(node));
      for (const i of ends)
        for (const j of ends) block.values[i + j * nodes.length] += i === j ? stiffness : -stiffness;
    }
  });
  return block;
}
