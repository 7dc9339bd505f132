// The mass and the stress stiffness of plates and shells. Both take the displacements to be linear on each triangle.
import { checkFinite, invalidInput } from "../../checks.js";
import type { ElementSystem } from "../../input/system.js";
import { joinVectors, sequence, unknownsOf } from "../../linear/lists.js";
import { Workspace } from "../../wasm/workspace.js";
import type { Dynamics } from "../dynamics.js";
import { areaVector } from "./loads.js";
import type { Section, ShellProblem } from "./problem.js";
import type { Surface } from "./triangles.js";

export type ShellDynamics = Omit<Dynamics, "tangentStiffness">;

/** A ⊗ diag(weights), for a matrix A on a triangle's corners. */
function perComponent(nodal: ArrayLike<number>, weights: number[], matrix: Float64Array): Float64Array {
  const { length } = weights;
  for (let k = 0; k < 9; k++)
    for (let c = 0; c < length; c++)
      matrix[(Math.floor(k / 3) * length + c) * 3 * length + (k % 3) * length + c] = nodal[k] * weights[c];
  return matrix;
}

const MEAN_MASS = [2, 1, 1, 1, 2, 1, 1, 1, 2].map((entry) => entry / 12);

export function shellDynamics(surface: Surface, { materials, element }: ShellProblem): ShellDynamics {
  const { points, nodes, components, table, records } = surface;
  const [size, entries] = [(points.length / 3) * components, (3 * components) ** 2];
  const systemOf = (values: Omit<ElementSystem["elements"], "starts" | "unknowns">): ElementSystem => ({
    size,
    elements: {
      starts: sequence(records.length + 1, 0, 3 * components),
      unknowns: unknownsOf(nodes, components),
      ...values,
    },
    unknownsPerNode: components,
    bending: true,
  });
  /** Of each unknown, for a unit of area. Only Mindlin's theory has the inertia of the rotations. */
  const inertias = ({ density, thickness }: Section): number[] => {
    if (density === undefined) throw invalidInput("The mass matrix needs a density, and a material has none.");
    const rotary = element === "mindlin" ? thickness ** 2 / 12 : 0;
    return (components === 3 ? [1, rotary, rotary] : [1, 1, 1, rotary, rotary, rotary]).map(
      (own) => own * density * thickness,
    );
  };
  const areaOf = (cell: number): number => Math.hypot(...areaVector(points, nodes, 3 * cell));
  return {
    mass: async () =>
      systemOf({
        values: joinVectors(
          materials.map((section) => perComponent(MEAN_MASS, inertias(section), new Float64Array(entries))),
        ),
        valueStarts: Float64Array.from(records, (record) => record * entries),
        scales: Float64Array.from(records, (_, cell) => areaOf(cell)),
      }),
    async lumpedMass() {
      const [diagonal, weights] = [new Float64Array(size), materials.map(inertias)];
      records.forEach((record, cell) => {
        const third = areaOf(cell) / 3;
        for (const node of nodes.subarray(3 * cell, 3 * cell + 3))
          weights[record].forEach((weight, c) => (diagonal[node * components + c] += third * weight));
      });
      return diagonal;
    },
    async stressStiffness(given) {
      if (components === 3)
        throw invalidInput('A plate has no forces in its plane, so it cannot buckle. Use the physics "shell".');
      const x = checkFinite("x", given, size, "one for each unknown");
      const nodal = await Workspace.scoped((arena) => {
        const matrices = arena.doubles(9 * records.length);
        const [places, sections, solution] = [points, table, x].map((values) => arena.doubles(values));
        arena.kernels.shellStressMatrices(
          records.length,
          arena.ints(nodes),
          places,
          sections,
          arena.ints(records),
          solution,
          matrices,
        );
        return matrices.copy();
      });
      const [values, moves] = [new Float64Array(records.length * entries), [1, 1, 1, 0, 0, 0]];
      for (let cell = 0; cell < records.length; cell++)
        perComponent(nodal.subarray(9 * cell), moves, values.subarray(cell * entries));
      return systemOf({ values });
    },
  };
}
