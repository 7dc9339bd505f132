// The fields of a deck's steps.
import { spaceVectors } from "../fem/fields.js";
import type { StepResult } from "../fem/index.js";
import { frequencyOf } from "../fem/step-modes.js";
import { type Field, type FrdResult, type Job, type Mesh, writeVtu } from "../io/index.js";

/** A step's solution, or each of its modes. */
export async function resultsOf(result: StepResult, step: number): Promise<FrdResult[]> {
  const { analysis, model } = result;
  if ("solution" in result) {
    const fields = await model.fields(result.solution.x);
    return [
      { analysis, step, value: step, fields: analysis === "heat" ? [{ ...fields[0], name: "temperature" }] : fields },
    ];
  }
  const values = result.analysis === "modes" ? result.eigenvalues.map(frequencyOf) : result.factors;
  return result.shapes.map((shape, k) => {
    const displacement = {
      name: "displacement",
      components: 3,
      values: spaceVectors(shape, model.system.unknownsPerNode!),
    };
    return { analysis, step, mode: k + 1, value: values[k], fields: [displacement] };
  });
}

/** On the deck's own nodes. Where there are several steps, a field's name ends in that of its step. */
export function vtuOf({ nodeNumbers, steps }: Job, mesh: Mesh, results: FrdResult[]): Uint8Array[] {
  const fields = results.flatMap(({ step, mode, fields: own }) =>
    own.map(({ name, components, values }): Field => {
      const label = (mode ? `mode${mode}` : name) + (steps.length > 1 ? `_step${step}` : "");
      return { name: label, components, values: values.subarray(0, components * nodeNumbers.length) };
    }),
  );
  const points = mesh.points.subarray(0, 3 * nodeNumbers.length);
  return writeVtu({ ...mesh, points }, [...fields, { name: "nodeNumber", components: 1, values: nodeNumbers }]);
}
