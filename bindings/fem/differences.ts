import { checkChoice, checkCount, checkKeys, checkRange, invalidInput } from "../checks.js";
import type { ElementSystem } from "../input/system.js";
import { sequence } from "../linear/lists.js";
import { boxMesh } from "../mesh/box.js";
import { coordinatesOf } from "../mesh/points.js";
import { referenceCell } from "../mesh/reference-cells.js";

export interface DifferenceGrid {
  dimension: 2 | 3;
  /** Along each side of the unit square or cube. */
  cells: number;
  /** Subdomains along each side. By default the solver chooses. */
  parts?: number;
  /** a at a point, or its entry for each axis; 1 by default. It is read at the middle of each link, inside each cell. */
  coefficient?: (x: number, y: number, z: number) => number | number[];
  /** c; 0 by default. */
  reaction?: number;
  /** `dirichlet`, the default, holds the boundary at zero. */
  boundary?: "dirichlet" | "neumann";
}

/** How far into a cell its links are moved, as a fraction of its size, so that each sees its own side of a jump. */
const INSIDE = 1e-9;

/**
 * −div(a∇u) + cu by five or seven points, cell by cell. Equations are multiplied by hᵈ, as those of finite elements
 * are, so an interior node's load is hᵈf. Nodes count up along x first, with those of the boundary.
 */
export function differenceSystem(grid: DifferenceGrid): ElementSystem & { coordinates: Float64Array } {
  checkKeys("The grid", grid, ["dimension", "cells", "parts", "coefficient", "reaction", "boundary"]);
  const { dimension, cells, parts, coefficient, reaction = 0, boundary = "dirichlet" } = grid;
  if (coefficient !== undefined && typeof coefficient !== "function")
    throw invalidInput("coefficient must be a function of x, y and z.");
  checkRange("reaction", reaction, -Infinity, Infinity, "invalidInput");
  checkChoice("boundary", boundary, ["dirichlet", "neumann"], "invalidInput");
  if (parts !== undefined) checkCount("parts", parts, 1);
  const mesh = boxMesh(dimension, cells);
  const { type, nodes } = mesh.blocks[0];
  const corners = referenceCell(type).nodes;
  const [width, count] = [corners.length, cells ** dimension];
  const links = corners.flatMap((from, i) =>
    corners.flatMap((to, j) => {
      const axes = [0, 1, 2].filter((axis) => from[axis] !== to[axis]);
      const middle = [0, 1, 2].map((axis) =>
        axis < dimension ? 0.5 + ((from[axis] + to[axis] - 1) / 2) * (1 - INSIDE) : 0,
      );
      return i < j && axes.length === 1 ? [{ i, j, axis: axes[0], middle }] : [];
    }),
  );
  const indexOf = (cell: number, axis: number): number => Math.floor(cell / cells ** axis) % cells;

  const values = new Float64Array((coefficient ? count : 1) * width ** 2);
  for (let cell = 0; cell * width ** 2 < values.length; cell++) {
    const matrix = values.subarray(cell * width ** 2);
    for (let i = 0; i < width; i++) matrix[i * (width + 1)] = reaction / (width * count);
    for (const { i, j, axis, middle } of links) {
      const [x, y, z] = middle.map((offset, along) => (indexOf(cell, along) + offset) / cells);
      const given = coefficient ? coefficient(x, y, z) : 1;
      const a = checkRange("The coefficient", Array.isArray(given) ? given[axis] : given, 0, Infinity, "invalidInput");
      const stiffness = (2 * a * cells ** (2 - dimension)) / width;
      matrix[i * width + j] = matrix[j * width + i] = -stiffness;
      matrix[i * (width + 1)] += stiffness;
      matrix[j * (width + 1)] += stiffness;
    }
  }
  const partOf = (cell: number): number =>
    [2, 1, 0].reduce((part, axis) => part * parts! + Math.floor((indexOf(cell, axis) * parts!) / cells), 0);
  const elements = {
    starts: sequence(count + 1, 0, width),
    unknowns: nodes,
    values,
    valueStarts: coefficient ? undefined : new Float64Array(count),
    parts: parts === undefined ? undefined : sequence(count).map(partOf),
  };
  const coordinates = coordinatesOf(mesh, dimension);
  const size = coordinates.length / dimension;
  const system = { size, elements, coordinates, dimension };
  if (boundary === "neumann")
    return reaction === 0 ? { ...system, nullSpace: [new Float64Array(size).fill(1)] } : system;
  const unknowns = sequence(size).filter((node) =>
    coordinates.subarray(node * dimension, (node + 1) * dimension).some(Number.isInteger),
  );
  return { ...system, fixed: { unknowns, values: new Float64Array(unknowns.length) } };
}
