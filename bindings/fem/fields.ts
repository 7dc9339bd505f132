import { checkFinite } from "../checks.js";
import type { Field } from "../mesh/mesh.js";
import { referenceCell } from "../mesh/reference-cells.js";
import { Workspace } from "../wasm/workspace.js";
import type { Continuum } from "./continuum.js";
import { BATCH, Integrator } from "./integrator.js";
import type { Model } from "./problem.js";
import { fillModuli, isPlain } from "./stiffness.js";

export function elasticFieldsOf(displacement: Float64Array, stress: Float64Array): Field[] {
  const vonMises = new Float64Array(stress.length / 6);
  for (let node = 0, at = 0; node < vonMises.length; node++, at += 6) {
    let sum = 0;
    for (let i = 0; i < 3; i++)
      sum += (stress[at + i] - stress[at + ((i + 1) % 3)]) ** 2 / 2 + 3 * stress[at + 3 + i] ** 2;
    vonMises[node] = Math.sqrt(sum);
  }
  return [
    { name: "displacement", components: 3, values: displacement },
    { name: "stress", components: 6, values: stress },
    { name: "vonMises", components: 1, values: vonMises },
  ];
}

/** Three components for each node, from a solution that may have two. */
export function spaceVectors(x: Float64Array, components: number): Float64Array {
  if (components === 3) return x.slice();
  return new Float64Array(1.5 * x.length).map((_, i) => (i % 3 < 2 ? x[i - Math.floor(i / 3)] : 0));
}

/** Displacements, and stresses averaged over the cells at each node. */
function elasticFields(integrator: Integrator, { runs }: Continuum, x: Float64Array, scales?: Float64Array): Field[] {
  const { arena, components, data, formulations, nodal, points } = integrator;
  const { kernels } = arena;
  const nodeCount = points.length / 3;
  const displacement = spaceVectors(x, components);
  const [moves, sums, pairs] = [displacement, 7 * nodeCount, 2 * BATCH].map((contents) => arena.doubles(contents));
  const solution = components === 3 ? moves : arena.doubles(x);
  for (const run of runs) {
    const { type, law } = run;
    // An under-integrated cell has good stresses at its quadrature points only, and so has one with thermal strain.
    const atNodes =
      isPlain(integrator, run) &&
      (law.integration !== "reduced" || referenceCell(type).simplex) &&
      !(nodal.temperatures && law.expansion.length > 0);
    integrator.inBatches(run, (first, count, nodes) => {
      if (atNodes) {
        const { record } = formulations.shapes(type, "nodes");
        fillModuli(pairs, run, count, (cell) => scales?.[run.first + first + cell] ?? 1);
        kernels.addNodalStresses(record, count, nodes, points, pairs, law.plane === "stress", moves, sums);
      } else {
        kernels.addExtrapolatedStresses(
          formulations.form(type, law),
          formulations.law(law),
          data,
          count,
          nodes,
          solution,
          sums,
        );
      }
    });
  }
  const [stress, totals] = [new Float64Array(6 * nodeCount), sums.view];
  for (let node = 0; node < nodeCount; node++)
    for (let k = 0; k < 6; k++) stress[6 * node + k] = totals[7 * node + k] / (totals[7 * node + 6] || 1);
  return elasticFieldsOf(displacement, stress);
}

export function checkSolution({ mesh, components }: Continuum, x: ArrayLike<number>): Float64Array {
  return checkFinite("x", x, (mesh.points.length / 3) * components, "one for each unknown");
}

/** The fields of a solution. `scales` has a factor for the moduli of each cell, where all are plain. */
export function fieldsOf(continuum: Continuum, scales?: Float64Array): Model["fields"] {
  const { mesh, components, nodal } = continuum;
  return async (given) => {
    const x = checkSolution(continuum, given);
    if (components === 1) return [{ name: "u", components: 1, values: x }];
    return Workspace.scoped((arena) =>
      elasticFields(new Integrator(arena, mesh.points, components, nodal), continuum, x, scales),
    );
  };
}
