// All vertex blocks of a rectangular partition from five products with the Schur complement (Chan and Mathew, 1991).
import { SolverError } from "../../../errors.js";
import { listAt } from "../../../linear/lists.js";
import { crossScheme } from "../../probing/schemes.js";
import { chord } from "../geometry/skeleton.js";
import type { GlobalInterface, Probe } from "../global-interface.js";
import type { LocalBlock } from "../terms.js";
import { readBlocks, type Reading } from "./probed.js";
import type { Region } from "./region.js";

const VERTEX_COLOUR = 4;

function unsuited(node: number, why: string): SolverError {
  return new SolverError(
    "unsupported",
    `The vertex blocks "crossProbed" need ${why}, which fails at node ${node}. Use "probed".`,
  );
}

/** The arms in the order left, right, down, up. One that is missing has no nodes. */
function byDirection({ problem }: GlobalInterface, { vertex, arms }: Region): number[][] {
  const sorted: number[][] = [];
  vertex.arms.forEach(({ outward }, arm) => {
    const [x, y] = chord(problem.coordinates!, vertex.node, outward.at(-1)!);
    const direction = Math.abs(x) >= Math.abs(y) ? Number(x > 0) : 2 + Number(y > 0);
    if (sorted[direction]) throw unsuited(vertex.node, "at most one edge of a vertex in each direction");
    sorted[direction] = arms[arm];
  });
  return [0, 1, 2, 3].map((direction) => sorted[direction] ?? []);
}

/** With `copyVertexRow`, the fifth product is read from the matrix, which is exact for five-point stencils. */
export async function crossProbedVertices(
  gamma: GlobalInterface,
  regions: Region[],
  copyVertexRow: boolean,
): Promise<LocalBlock[]> {
  const colours = new Map<number, number>();
  const crosses = regions.map((region) => {
    const arms = byDirection(gamma, region);
    const nodes = [...arms.flat(), region.vertex.node];
    const [places, scheme] = [gamma.placesOf(nodes), crossScheme(arms.map(({ length }) => length))];
    places.forEach((place, i) => {
      if (colours.has(place)) throw unsuited(nodes[i], "an overlap of at most half an edge");
      colours.set(place, scheme.colours[i]);
    });
    return { nodes, places, scheme };
  });
  const responses = await gamma.respond((s) =>
    Array.from({ length: copyVertexRow ? 4 : 5 }, (_, colour): Probe =>
      Array.from(listAt(gamma.boundaries, s), (place) => [place, Number(colours.get(place) === colour)]),
    ),
  );
  const readings = crosses.map(({ nodes, places, scheme }): Reading => ({
    places,
    scheme,
    response: (colour, i) =>
      copyVertexRow && colour === VERTEX_COLOUR
        ? gamma.coefficients.entry(nodes[i], nodes.at(-1)!)
        : [...listAt(gamma.sharers, places[i])].reduce(
            (sum, s) => sum + responses[s][colour][gamma.localOf(s, places[i])!],
            0,
          ),
  }));
  return readBlocks(gamma, readings);
}
