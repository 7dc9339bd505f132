import type { Model } from "../bindings/fem/problem.js";
import { Assembled } from "../bindings/preconditioners/direct/assembled.js";
import { pick } from "../bindings/linear/lists.js";
import type { Csr } from "../bindings/linear/sparse-matrix.js";
import { checkSystem } from "../bindings/input/prepare.js";
import { buildModel } from "../bindings/studies/models.js";
import { Workspace } from "../bindings/wasm/workspace.js";

export interface AssembledModel {
  matrix: Csr;
  rhs: Float64Array;
  coordinates: Float64Array;
}

export async function assembledModel(name: string, cells: number): Promise<AssembledModel> {
  return asMatrix(await buildModel(name, cells));
}

/** A model as a host would bring it: a matrix on the free unknowns. */
export function asMatrix({ system, rhs }: Pick<Model, "system" | "rhs">): Promise<AssembledModel> {
  const { problem } = checkSystem(system, { takesCells: true });
  const { block, dimension = 3 } = problem;
  return Workspace.scoped((arena) => {
    const { matrix, unknowns } = new Assembled(arena, problem);
    const { starts, columns, values } = matrix.expandSymmetric(arena).scalar(arena).toData();
    const coordinates = new Float64Array(matrix.rows * dimension).map(
      (_, k) =>
        problem.coordinates![(unknowns[Math.floor(k / dimension) * block] / block) * dimension + (k % dimension)],
    );
    return {
      matrix: { size: unknowns.length, rowStarts: starts, columns, values },
      rhs: pick(rhs, unknowns),
      coordinates,
    };
  });
}
