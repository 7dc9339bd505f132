import { joinLists, startsOf } from "../../linear/lists.js";
import { sharedDoubles } from "../../linear/shared.js";
import { CELL_TYPES, cellCount, type CellType, type Mesh } from "../../mesh/mesh.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import { ofOrder } from "../../mesh/second-order.js";
import type { Sides } from "../../mesh/sides.js";
import type { Arena } from "../../wasm/arena.js";
import { degenerateCell } from "../integrator.js";
import { cellRule } from "../quadrature.js";
import { shapesAt } from "../shapes.js";

/** The unknowns are the flux through each side, out of the first cell that has it, and then a pressure for each cell. */
export interface MixedCells {
  /** An element has its fluxes, and then its pressure. */
  elements: { starts: Int32Array; unknowns: Int32Array; values: Float64Array };
  measures: Float64Array;
  /** For each entry of `elements.unknowns`: 1 for a flux that leaves the cell, −1 for one that enters, and else 0. */
  signs: Int8Array;
  /** For each such entry, the three components of its field's mean over the cell. */
  means: Float64Array;
}

/** At a point of the reference cell, the field with unit flux out of each side and none through the others. */
function referenceFields(type: CellType, point: number[]): number[] {
  const { nodes, sides, simplex } = referenceCell(type);
  return sides.flatMap(({ corners }) => {
    const opposite = nodes.find((_, a) => !corners.includes(a))!;
    const across = (i: number): boolean => corners.every((a) => nodes[a][i] === nodes[corners[0]][i]);
    return point.map((x, i) => (x - opposite[i]) * (simplex ? point.length - 1 : Number(across(i))));
  });
}

/** Lowest-order elements [r∫u·v, Bᵀ; B, 0] with B = −div, for the `resistances` r. Only corners shape a cell. */
export function mixedCells(arena: Arena, mesh: Mesh, sides: Sides, resistances: Float64Array): MixedCells {
  const counts = sides.blocks.map(({ type }) => referenceCell(type).sides.length);
  const sizes = joinLists(sides.blocks.map((block, b) => new Int32Array(cellCount(block)).fill(counts[b] + 1))).items;
  const starts = startsOf(sizes);
  const total = starts[sizes.length];
  const [unknowns, signs, means] = [new Int32Array(total), new Int8Array(total), new Float64Array(3 * total)];
  const values = sharedDoubles(sizes.reduce((sum, size) => sum + size ** 2, 0));
  const [measures, seen, points] = [
    new Float64Array(sizes.length),
    new Uint8Array(sides.uses.length),
    arena.doubles(mesh.points),
  ];
  let [cell, used] = [0, 0];
  sides.blocks.forEach((block, b) => {
    const [type, count, stride] = [ofOrder(block.type, 1)!, counts[b], CELL_TYPES[block.type].nodes];
    const rule = cellRule(CELL_TYPES[type].dimension, referenceCell(type).simplex, type === "tetra" ? 3 : 2);
    const [shapes, fields] = [
      shapesAt(arena, type, rule),
      arena.doubles(rule.flatMap(({ point }) => referenceFields(type, point))),
    ];
    const [nodes, mass, integrals] = [arena.ints(block.nodes), arena.doubles(count ** 2), arena.doubles(3 * count)];
    for (let e = 0; e < cellCount(block); e++, cell++, used += (count + 1) ** 2) {
      measures[cell] = arena.kernels.fluxMass(shapes, count, fields, nodes.part(e * stride), points, mass, integrals);
      if (!(measures[cell] > 0)) throw degenerateCell(mesh, block, e);
      const [at, entries, sums] = [starts[cell], mass.view, integrals.view];
      unknowns[at + count] = seen.length + cell;
      for (let f = 0; f < count; f++) {
        unknowns[at + f] = sides.ofCells[b][e * count + f];
        const sign = (signs[at + f] = seen[unknowns[at + f]]++ ? -1 : 1);
        for (let i = 0; i < 3; i++) means[3 * (at + f) + i] = (sign * sums[3 * f + i]) / measures[cell];
        values[used + f * (count + 1) + count] = values[used + count * (count + 1) + f] = -sign;
        for (let g = 0; g <= f; g++)
          values[used + f * (count + 1) + g] = values[used + g * (count + 1) + f] =
            sign * signs[at + g] * resistances[cell] * entries[f * count + g];
      }
    }
  });
  return { elements: { starts, unknowns, values }, measures, signs, means };
}
