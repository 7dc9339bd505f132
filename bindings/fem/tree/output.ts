// A tree and its solution as an ordinary mesh with fields, for viewers. Here hanging nodes are points like any other.
import { sequence } from "../../linear/lists.js";
import { boxMesh } from "../../mesh/box.js";
import type { Field, Mesh } from "../../mesh/mesh.js";
import { numberNodes, type TreeNodes } from "../../mesh/tree-nodes.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { elasticFieldsOf } from "../fields.js";
import type { Discretization } from "./discretization.js";
import { BATCH, inBatches, Sampler } from "./sampler.js";
import type { TreeSpace } from "./space.js";
import { stressTerms, type Term } from "./terms.js";

const STRESS_ENTRIES = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [1, 2],
  [0, 2],
];

export function visibleNodes({ mesh, line }: TreeSpace): TreeNodes {
  return numberNodes(mesh, line, new Uint16Array(mesh.cellCount));
}

/** Each cell of degree p becomes p first-order cells along each axis. */
export function visibleMesh({ mesh, line, size }: TreeSpace, { nodes, points }: TreeNodes): Mesh {
  const [{ type, nodes: slots }] = boxMesh(mesh.dimension, line.length - 1).blocks;
  const corners = new Int32Array(mesh.cellCount * slots.length);
  for (let cell = 0, at = 0; cell < mesh.cellCount; cell++)
    for (const slot of slots) corners[at++] = nodes[cell * size + slot];
  return { points, blocks: [{ type, nodes: corners }], groups: [] };
}

export function visibleFields(arena: Arena, discretization: Discretization, visible: TreeNodes, x: Doubles): Field[] {
  const { space, problem, components, coefficients } = discretization;
  const { mesh, line, size } = space;
  const sampler = new Sampler(arena, discretization);
  const grid = sampler.cellGrid({ points: line, weights: line.map(() => 0) });
  const sharers = new Int32Array(visible.points.length / 3);
  for (const node of visible.nodes) sharers[node]++;
  const meanAtNodes = (terms: Term[][], scale: (cell: number) => number): Float64Array => {
    const means = new Float64Array(sharers.length * terms.length);
    inBatches(sequence(mesh.cellCount), (cells) => {
      sampler.begin(grid, terms.length);
      sampler.addSolution(x, terms, grid, cells, scale);
      for (let row = 0; row < terms.length; row++) {
        const samples = sampler.row(grid, row);
        for (let k = 0; k < cells.length; k++) {
          for (let a = 0; a < size; a++) {
            const node = visible.nodes[cells[k] * size + a];
            means[node * terms.length + row] += samples[a * BATCH + k] / sharers[node];
          }
        }
      }
    });
    return means;
  };
  const valueTerms = (component: number): Term[] =>
    component < components ? [{ factor: 1, component, axes: [] }] : [];
  if (problem.physics === "poisson")
    return [{ name: "u", components: 1, values: meanAtNodes([valueTerms(0)], () => 1) }];
  const stresses = STRESS_ENTRIES.map(([i, j]) =>
    i === 2 && components === 2 && problem.plane !== "strain" ? [] : stressTerms(discretization, i, j),
  );
  return elasticFieldsOf(
    meanAtNodes([0, 1, 2].map(valueTerms), () => 1),
    meanAtNodes(stresses, (cell) => coefficients[cell] / mesh.side(cell)),
  );
}
