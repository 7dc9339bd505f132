// Model problems on the unit square and cube. Their cells are congruent, so one matrix with a factor each serves them.
import { checkChoice } from "../checks.js";
import { assemble } from "../fem/assemble.js";
import { fieldsOf } from "../fem/fields.js";
import { listUnknowns } from "../fem/elements.js";
import { continuumOf } from "../fem/continuum.js";
import { type Model, type Problem } from "../fem/problem.js";
import { sequence, unknownsOf } from "../linear/lists.js";
import { sharedDoubles } from "../linear/shared.js";
import { boxMesh } from "../mesh/box.js";
import type { Mesh } from "../mesh/mesh.js";
import { coordinatesOf } from "../mesh/points.js";

export const MODEL_NAMES = ["poisson2d", "poisson3d", "channels3d", "elasticity3d"] as const;

const POISSON: Problem = { physics: "poisson" };
const ELASTICITY: Problem = { physics: "elasticity", materials: [{ young: 1, poissonRatio: 0.3 }] };

/** Thin, broken channels along each axis. */
function inChannel(i: number, j: number, k: number): boolean {
  return (
    (j % 7 === 2 && k % 7 === 2 && i % 23 !== 0) ||
    (i % 7 === 4 && k % 7 === 5 && j % 19 !== 0) ||
    (i % 7 === 1 && j % 7 === 5 && k % 17 !== 0)
  );
}

function coefficients(channels: boolean, dimension: number, cells: number, mesh: Mesh): Float64Array {
  const waves = [3, 5, 7].map((rate, axis) =>
    Array.from({ length: cells }, (_, i) =>
      axis < dimension ? Math.exp(Math.sin((rate * (i + 0.5)) / cells + 1) / 2) : 1,
    ),
  );
  const { nodes } = mesh.blocks[0];
  const layer = (cell: number, axis: number): number =>
    Math.round(cells * mesh.points[3 * nodes[cell << dimension] + axis]);
  const values = sharedDoubles(nodes.length >> dimension);
  for (let cell = 0; cell < values.length; cell++) {
    const [i, j, k] = [layer(cell, 0), layer(cell, 1), layer(cell, 2)];
    values[cell] = channels ? (inChannel(i, j, k) ? 1e6 : 1) : waves[0][i] * waves[1][j] * waves[2][k];
  }
  return values;
}

/** With a `part` of the grid, only that is built. */
export async function buildModel(name: string, cells: number, part?: Mesh): Promise<Model> {
  checkChoice("The model", name, MODEL_NAMES);
  const dimension = name === "poisson2d" ? 2 : 3;
  const [problem, components] = name === "elasticity3d" ? [ELASTICITY, 3] : [POISSON, 1];
  const mesh = part ?? boxMesh(dimension, cells);
  const lists = listUnknowns(mesh.blocks, components);
  // With one unknown at a node, the mesh and the system can share their largest array.
  if (components === 1) mesh.blocks[0].nodes = lists.unknowns;
  const unit = boxMesh(dimension, 1);
  const { values } = (await assemble({ ...unit, points: unit.points.map((x) => x / cells) }, problem)).system.elements;
  const scales = coefficients(name === "channels3d", dimension, cells, mesh);
  const { nodes } = mesh.blocks[0];
  const coordinates = coordinatesOf(mesh, dimension);
  const size = (coordinates.length / dimension) * components;

  const rhs = new Float64Array(size);
  const share = (components > 1 ? -1 : 1) / (2 * cells) ** dimension;
  for (let k = 0; k < nodes.length; k++) rhs[(nodes[k] + 1) * components - 1] += share;
  const onBoundary = (node: number): boolean =>
    coordinates.subarray(node * dimension, (node + 1) * dimension).some(Number.isInteger);
  const held = unknownsOf(
    sequence(size / components).filter((node) => (components > 1 ? coordinates[3 * node] === 0 : onBoundary(node))),
    components,
  );

  const elements = {
    ...lists,
    values,
    valueStarts: sharedDoubles(scales.length),
    scales,
  };
  const fixed = { unknowns: held, values: new Float64Array(held.length) };
  return {
    mesh,
    system: { size, elements, fixed, coordinates, dimension, unknownsPerNode: components },
    rhs,
    freeUnknowns: size - held.length,
    measure: 1,
    fields: (x) => fieldsOf(continuumOf(mesh, problem, components), scales)(x),
  };
}
