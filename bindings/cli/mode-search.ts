// The vibration or buckling modes of a model on a mesh, for the command line and the playground.
import type { EigenOptions } from "../eigen/options.js";
import { type Eigenpairs, SolverError } from "../errors.js";
import { effectiveMasses } from "../fem/effective-mass.js";
import { bucklingFactors, type Field, type Model, type ShellModel } from "../fem/index.js";
import { eigenpairs } from "../runtime/eigenpairs.js";
import { solve } from "../runtime/solve.js";
import type { SolverOptions } from "../solver/options.js";
import { type ModesReport, modesReport } from "./modes-report.js";

export const PHYSICS_WITH_MODES = ["poisson", "elasticity", "plate", "shell"];

export interface ModesRequest {
  buckling: boolean;
  lumped: boolean;
  eigen: EigenOptions;
  /** For the static solve that buckling starts from. */
  solver: SolverOptions;
}

/** The axes along which a node's first unknowns move it; none for a scalar. */
function directionsOf({ system: { unknownsPerNode = 1, bending } }: Model): string[] {
  if (unknownsPerNode === 1) return [];
  return bending && unknownsPerNode === 3 ? ["z"] : ["x", "y", "z"].slice(0, unknownsPerNode);
}

export function shapeField(model: Model, shape: Float64Array, name: string): Field {
  const [directions, perNode] = [directionsOf(model), model.system.unknownsPerNode ?? 1];
  if (directions.length === 0) return { name, components: 1, values: shape };
  const values = new Float64Array(model.mesh.points.length);
  directions.forEach((axis, d) => {
    for (let to = "xyz".indexOf(axis), from = d; to < values.length; to += 3, from += perNode) values[to] = shape[from];
  });
  return { name, components: 3, values };
}

export async function vibrate(model: ShellModel, { lumped, eigen }: ModesRequest): Promise<[Eigenpairs, ModesReport]> {
  const mass = await (lumped ? model.lumpedMass() : model.mass());
  const pairs = await eigenpairs(model.system, { ...eigen, mass });
  const [directions, report] = [directionsOf(model), modesReport(pairs, model.freeUnknowns)];
  if (directions.length === 0) return [pairs, report];
  const masses = effectiveMasses(mass, pairs.vectors, model.system.unknownsPerNode!, directions.length);
  return [pairs, { ...report, ...masses, directions }];
}

export async function buckle(model: ShellModel, { eigen, solver }: ModesRequest): Promise<[Eigenpairs, ModesReport]> {
  const { count, tolerance, maxIterations, onProgress } = eigen;
  const { x, warnings, setupSeconds, solveSeconds } = await solve(model.system, model.rhs, solver);
  const stress = await model.stressStiffness(x);
  if (x.every((value) => value === 0))
    throw new SolverError("invalidOption", "Buckling needs a load, but the solution is zero everywhere.");
  const { factors, ...found } = await bucklingFactors(model.system, stress, {
    count,
    tolerance,
    maxIterations,
    onProgress,
  });
  const seconds = found.seconds + setupSeconds + solveSeconds;
  const pairs = { ...found, values: factors, seconds, warnings: [...warnings, ...found.warnings] };
  return [pairs, modesReport(pairs, model.freeUnknowns, true)];
}
