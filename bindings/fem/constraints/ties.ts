// Ties between meshes that need not match, from node to surface.
import { checkKeys, invalidInput } from "../../checks.js";
import type { Warning } from "../../errors.js";
import { describeNode, pointAt } from "../../mesh/points.js";
import type { Arena } from "../../wasm/arena.js";
import type { Continuum } from "../continuum.js";
import { sidesAt } from "../faces.js";
import { type Location, locator } from "../locate.js";
import { positive } from "../materials.js";
import type { Tie } from "../problem.js";
import { nodesOfSurface } from "./couplings.js";
import { Row } from "./rows.js";

/** Of the size of a face. */
const DEFAULT_TOLERANCE = 0.025;

export interface TiedNodes {
  /** What each follows. A node that several ties name follows the first. */
  locations: Map<number, Location>;
  /** The mesh's points, with those moved that a tie adjusts. */
  points: Float64Array;
  warnings: Warning[];
}

export function tieNodes(arena: Arena, continuum: Continuum, ties: Tie[]): TiedNodes {
  const { mesh, runs } = continuum;
  const points = ties.some((tie) => tie?.adjust) ? mesh.points.slice() : mesh.points;
  const tied: TiedNodes = { locations: new Map(), points, warnings: [] };
  for (const tie of ties) {
    checkKeys("A tie", tie, ["dependent", "independent", "tolerance", "adjust"]);
    checkKeys("A tie's dependent side", tie.dependent, ["group", "nodes", "faces"]);
    checkKeys("A tie's independent side", tie.independent, ["group", "faces"]);
    const tolerance = tie.tolerance === undefined ? undefined : positive("A tie's tolerance", tie.tolerance);
    const sides = sidesAt(mesh, runs, tie.independent);
    const own = new Set(sides.flatMap(({ nodes }) => [...nodes]));
    const locate = locator(arena, mesh.points, sides);
    const nodes = nodesOfSurface(continuum, tie.dependent);
    const loose = nodes.filter((node) => {
      if (own.has(node) || tied.locations.has(node)) return false;
      const found = locate(pointAt(mesh.points, node));
      if (!found || !(found.distance <= (tolerance ?? DEFAULT_TOLERANCE * found.size))) return true;
      tied.locations.set(node, found);
      if (tie.adjust) points.set(found.point, 3 * node);
      return false;
    });
    if (nodes.length === 0) throw invalidInput("A tie has no dependent nodes.");
    if (loose.length === 0) continue;
    const message = `${loose.length} of the ${nodes.length} dependent nodes of a tie, such as the one at ${describeNode(mesh.points, loose[0])}, are too far from the other surface and stay loose.`;
    tied.warnings.push({ code: "looseNodes", message });
  }
  return tied;
}

/** A support prevails over a tie, so an unknown that is `held` gets no row. */
export function tieRows({ locations }: TiedNodes, components: number, held: (unknown: number) => boolean): Row[] {
  const axes = Array.from({ length: components }, (_, c) => [0, 1, 2].map((i) => Number(i === c)));
  return [...locations].flatMap(([node, { nodes, weights }]) =>
    axes
      .filter((_, c) => !held(node * components + c))
      .map((axis) =>
        weights.reduce((row, weight, a) => row.add(nodes[a], axis, -weight), new Row(components).add(node, axis)),
      ),
  );
}
