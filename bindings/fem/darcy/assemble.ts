import { checkChoice, checkFinite, checkKeys } from "../../checks.js";
import { SolverError } from "../../errors.js";
import { pick, sequence } from "../../linear/lists.js";
import { CELL_TYPES, type Mesh } from "../../mesh/mesh.js";
import { centreOf } from "../../mesh/points.js";
import { Sides } from "../../mesh/sides.js";
import { Workspace } from "../../wasm/workspace.js";
import {
  averagedField,
  type CellValues,
  checkDomain,
  closedParts,
  numberAt,
  positiveByCell,
  valuesByCell,
} from "../domain.js";
import type { Model } from "../problem.js";
import { conditionsBySide, type SideConditions } from "../side-conditions.js";
import { mixedCells } from "./raviart-thomas.js";

/** u = −k∇p and ∇·u = f, where the `fixed` values are pressures. */
export interface DarcyProblem extends SideConditions {
  physics: "darcy";
  /** k, the permeability over the viscosity; 1 by default. */
  permeability?: CellValues;
  /** f, the source in a unit of volume. */
  load?: CellValues;
}

/** The fields are `pressure` and `flux`, averaged at the nodes. The solution's own pressures are scaled. */
export interface DarcyModel extends Model {
  /** For each cell: its pressure, the three components of its mean flux, and the net flow out of it. */
  cells(x: ArrayLike<number>): { pressures: Float64Array; fluxes: Float64Array; outflows: Float64Array };
}

/** Sources that are meant to cancel leave at most this share over by rounding. */
const ROUNDING = 1e-9;

/** The length or area of a side, whose corners come first and in ascending local order. */
function sideMeasure(points: Float64Array, nodes: number[], dimension: number): number {
  const edge = (from: number, to: number): number[] =>
    [0, 1, 2].map((i) => points[3 * nodes[to] + i] - points[3 * nodes[from] + i]);
  if (dimension === 2) return Math.hypot(...edge(0, 1));
  const area = ([a, b]: number[][]): number =>
    Math.hypot(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]) / 2;
  if (nodes.length === CELL_TYPES.triangle.nodes || nodes.length === CELL_TYPES.triangle6.nodes)
    return area([edge(0, 1), edge(0, 2)]);
  // Of the three ways to pair a quadrilateral's corners, the diagonals span the most.
  return Math.max(area([edge(0, 2), edge(1, 3)]), area([edge(0, 3), edge(1, 2)]));
}

/** Lowest-order Raviart-Thomas elements, which conserve mass in each cell. */
export async function assembleDarcy(mesh: Mesh, problem: DarcyProblem): Promise<DarcyModel> {
  checkKeys("The problem", problem, ["physics", "permeability", "load", "fixed", "fluxes"]);
  checkChoice("physics", problem.physics, ["darcy"], "invalidInput");
  const dimension = checkDomain(mesh, "Darcy flow");
  const permeabilities = positiveByCell(mesh, "The permeability", problem.permeability);
  const sources = valuesByCell(mesh, "The load", problem.load, 0);
  const sides = new Sides(mesh);
  const conditions = conditionsBySide(sides, problem);
  const first = sides.uses.length;
  const size = first + sources.length;
  // Pressures count in a unit that gives both kinds of equation one size, so that a residual weighs them alike.
  const { points, nodes } = { ...mesh, ...sides.blocks.find((block) => block.nodes.length > 0)! };
  const width = dimension === 2 ? 1 : sideMeasure(points, [nodes[0], nodes[1]], 2) || 1;
  const unit = Math.exp(-permeabilities.reduce((sum, k) => sum + Math.log(k), 0) / sources.length) / width;
  const [rhs, prescribed] = [new Float64Array(size), new Float64Array(size)];
  const open = [...conditions.keys()].filter((side) => conditions.get(side)!.fixed);
  sides.forEach(
    (side) => conditions.has(side),
    (side, own) => {
      const { fixed, value } = conditions.get(side)!;
      const here = numberAt(fixed ? "The fixed pressure" : "The flux", value, centreOf(points, own));
      if (fixed) rhs[side] = -here / unit;
      else prescribed[side] = -here * sideMeasure(points, own, dimension);
    },
  );

  const { elements, measures, signs, means, nullSpace } = await Workspace.scoped((arena) => {
    const cells = mixedCells(
      arena,
      mesh,
      sides,
      permeabilities.map((k) => 1 / (k * unit)),
    );
    return { ...cells, nullSpace: closedParts(arena, cells.elements, size, open, (i) => i >= first) };
  });
  const sumByCell = (x: Float64Array, factor: (entry: number) => number, cell: number): number => {
    let sum = 0;
    for (let k = elements.starts[cell]; k < elements.starts[cell + 1] - 1; k++)
      sum += factor(k) * x[elements.unknowns[k]];
    return sum;
  };
  const outflows = (x: Float64Array): Float64Array => sources.map((_, cell) => sumByCell(x, (k) => signs[k], cell));
  sources.forEach((source, cell) => (rhs[first + cell] = -source * measures[cell]));
  const gains = outflows(prescribed).map((outflow, cell) => -rhs[first + cell] - outflow);
  for (const part of nullSpace) {
    const cells = sequence(sources.length).filter((cell) => part[first + cell]);
    const net = cells.reduce((sum, cell) => sum + gains[cell], 0);
    if (Math.abs(net) > ROUNDING * cells.reduce((sum, cell) => sum + Math.abs(gains[cell]), 0)) {
      throw new SolverError(
        "singular",
        `The sources and inflows of a closed domain must sum to zero, but sum to ${net.toPrecision(3)}. Add a sink, or fix the pressure on a boundary.`,
        { unknown: first + cells[0] },
      );
    }
    for (const cell of cells) rhs[first + cell] += net / cells.length;
  }

  const held = sequence(first).filter((side) => sides.uses[side] === 1 && !conditions.get(side)?.fixed);
  const cells: DarcyModel["cells"] = (given) => {
    const x = checkFinite("x", given, size, "one for each unknown");
    return {
      pressures: x.subarray(first).map((pressure) => pressure * unit),
      fluxes: new Float64Array(3 * sources.length).map((_, at) =>
        sumByCell(x, (k) => means[3 * k + (at % 3)], Math.floor(at / 3)),
      ),
      outflows: outflows(x),
    };
  };
  return {
    mesh,
    system: {
      size,
      elements,
      fixed: { unknowns: held, values: pick(prescribed, held) },
      fields: new Int32Array(size).fill(1, first),
      nullSpace,
    },
    rhs,
    freeUnknowns: size - held.length,
    measure: measures.reduce((sum, measure) => sum + measure),
    cells,
    async fields(x) {
      const { pressures, fluxes } = cells(x);
      return [
        averagedField(mesh, "pressure", 1, (cell) => pressures[cell]),
        averagedField(mesh, "flux", 3, (cell, _, i) => fluxes[3 * cell + i]),
      ];
    },
  };
}
