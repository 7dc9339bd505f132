// Springs and point masses.
import { checkKeys, invalidInput } from "../checks.js";
import { groupCells } from "../mesh/groups.js";
import { CELL_TYPES, type Mesh } from "../mesh/mesh.js";
import { between, describeNode, dot3 } from "../mesh/points.js";
import { unitVector } from "./axes.js";
import { Row } from "./constraints/rows.js";
import type { Continuum } from "./continuum.js";
import { type ElementList, singleElement } from "./elements.js";
import { nonnegative } from "./materials.js";
import { nodesAt } from "./places.js";
import type { ElasticProblem, Spring } from "./problem.js";

/** Its elongation is Σ vectors[k] · u(nodes[k]). An `axial` one turns with its nodes. */
export interface PlacedSpring {
  nodes: number[];
  vectors: number[][];
  stiffness: number;
  axial: boolean;
}

function endsOf(mesh: Mesh, spring: Spring): number[][] {
  if (spring.nodes !== undefined) return [[...nodesAt(mesh, spring)]];
  return groupCells(mesh, spring.group!).flatMap(({ type, nodes }) => {
    const { dimension, nodes: size } = CELL_TYPES[type];
    if (dimension > 1)
      throw invalidInput(`Springs need a group of points or lines, and "${spring.group}" has ${type} cells.`);
    return Array.from({ length: nodes.length / size }, (_, k) => [
      ...nodes.subarray(k * size, k * size + dimension + 1),
    ]);
  });
}

export function placeSprings(mesh: Mesh, springs: Spring[]): PlacedSpring[] {
  return springs.flatMap((spring) => {
    checkKeys("A spring", spring, ["group", "nodes", "stiffness", "direction", "secondDirection"]);
    const stiffness = nonnegative("A spring's stiffness", spring.stiffness);
    return endsOf(mesh, spring).map((nodes) => {
      if (nodes.length !== 1 && nodes.length !== 2)
        throw invalidInput(`A spring has one node or two, not ${nodes.length}.`);
      const along = spring.direction ?? between(mesh.points, nodes[0], nodes.at(-1)!);
      const first = unitVector(`The direction of the spring at ${describeNode(mesh.points, nodes[0])}`, along);
      const second = unitVector("A spring's second direction", spring.secondDirection ?? first);
      return { nodes, stiffness, vectors: [first.map((x) => -x), second], axial: !spring.direction };
    });
  });
}

export function elongation({ nodes, vectors }: PlacedSpring, components: number): Row {
  return nodes.reduce((row, node, k) => row.add(node, vectors[k]), new Row(components));
}

export function springElement({ nodes, vectors, stiffness }: PlacedSpring, components: number): ElementList {
  const entry = (i: number): number => vectors[Math.floor(i / components)][i % components];
  return singleElement(nodes, components, (i, j) => stiffness * (entry(i) * entry(j)));
}

/** An axial spring under the force N resists a sideways motion with N / length. */
export function springStressElements(
  { mesh, components }: Continuum,
  springs: PlacedSpring[],
  x: Float64Array,
): ElementList[] {
  return springs
    .filter(({ axial }) => axial)
    .map((spring) => {
      const { nodes, vectors, stiffness } = spring;
      const force =
        stiffness * elongation(spring, components).terms.reduce((sum, [i, coefficient]) => sum + coefficient * x[i], 0);
      const [axis, length] = [vectors[1], dot3(vectors[1], between(mesh.points, nodes[0], nodes[1]))];
      return singleElement(nodes, components, (i, j) => {
        const [a, b] = [i % components, j % components];
        return ((i - a === j - b ? force : -force) / length) * (Number(a === b) - axis[a] * axis[b]);
      });
    });
}

/** The mass at each node that has one. */
export function placeMasses(mesh: Mesh, masses: NonNullable<ElasticProblem["masses"]>): Map<number, number> {
  const placed = new Map<number, number>();
  for (const point of masses) {
    checkKeys("A point mass", point, ["group", "nodes", "mass"]);
    const mass = nonnegative("A point mass", point.mass);
    for (const node of nodesAt(mesh, point)) placed.set(node, (placed.get(node) ?? 0) + mass);
  }
  return placed;
}
