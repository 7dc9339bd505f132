// A mesh with its materials and temperatures: all that the matrices of its cells depend on.
import { checkFinite, invalidInput } from "../checks.js";
import { cellCount, type Mesh, meshDimension } from "../mesh/mesh.js";
import { describeNode, pointAt } from "../mesh/points.js";
import type { NodalData } from "./integrator.js";
import { diffusionLaw, elasticLaw, finite } from "./materials.js";
import { cellMaterials, domainCellCount, type Run, runsOf } from "./places.js";
import type { NodeValues, Problem } from "./problem.js";

export interface Continuum {
  mesh: Mesh;
  /** The unknowns of a node. */
  components: number;
  runs: Run[];
  nodal: NodalData;
}

/** A list may leave out nodes at the end that no cell uses, such as those that couplings add. */
function valuesByNode({ points }: Mesh, runs: Run[], name: string, given: NodeValues): Float64Array {
  const values = new Float64Array(points.length / 3);
  if (typeof given === "function") return values.map((_, node) => finite(name, given(...pointAt(points, node))));
  if (typeof given !== "object") return values.fill(finite(name, given));
  const covers =
    given?.length <= values.length && runs.every(({ nodes }) => nodes.every((node) => node < given.length));
  values.set(checkFinite(name, given, covers ? given.length : values.length, "one for each node"));
  return values;
}

function nodalData(mesh: Mesh, runs: Run[], problem: Problem): NodalData {
  if (problem.thickness !== undefined && meshDimension(mesh) === 3)
    throw invalidInput("thickness applies to plane meshes, and this one is solid.");
  const thicknesses =
    problem.thickness === undefined ? undefined : valuesByNode(mesh, runs, "thickness", problem.thickness);
  if (thicknesses?.some((thickness) => thickness < 0)) throw invalidInput("thickness must not be negative.");
  if (problem.physics === "poisson") return { thicknesses };
  const { temperature = problem.initialTemperature, initialTemperature = 0 } = problem;
  if (temperature === undefined) return { thicknesses };
  return {
    thicknesses,
    temperatures: valuesByNode(mesh, runs, "temperature", temperature),
    initialTemperatures: valuesByNode(mesh, runs, "initialTemperature", initialTemperature),
  };
}

function checkRadii({ points }: Mesh, runs: Run[]): void {
  const rings = runs.filter(({ law }) => law.plane === "axisymmetric");
  const slack = rings.length && 1e-6 * points.reduce((most, x, i) => (i % 3 === 0 ? Math.max(most, x) : most), 0);
  for (const { nodes } of rings) {
    const node = nodes.find((own) => points[3 * own] < -slack);
    if (node !== undefined)
      throw invalidInput(
        `An axisymmetric mesh has its radius along x, but a node is at ${describeNode(points, node)}.`,
      );
  }
}

export function continuumOf(mesh: Mesh, problem: Problem, components: number): Continuum {
  const dimension = meshDimension(mesh);
  const materials = problem.materials ?? (problem.physics === "poisson" ? [{ conductivity: 1 }] : []);
  const plane = problem.plane ?? (components === 2 ? "stress" : undefined);
  const lawOf = problem.physics === "poisson" ? diffusionLaw : elasticLaw;
  const laws = materials.map((material) => lawOf(material as never, dimension, plane));
  const runs = runsOf(mesh, laws, cellMaterials(mesh, materials));
  checkRadii(mesh, runs);
  return { mesh, components, runs, nodal: nodalData(mesh, runs, problem) };
}

/** The two moduli of each cell, for a discretization that knows plain isotropic materials only. */
export function cellModuli(mesh: Mesh, problem: Problem, components: number): Float64Array {
  const { runs } = continuumOf(mesh, problem, components);
  if (
    runs.some(
      ({ law }) => !law.pair || law.integration !== "full" || law.plane === "axisymmetric" || law.thickness !== 1,
    )
  )
    throw invalidInput("Anisotropy, a thickness, axisymmetry and variants of the element are for `assemble` only.");
  const moduli = new Float64Array(2 * domainCellCount(mesh));
  for (const run of runs)
    for (let k = 2 * run.first, end = k + 2 * cellCount(run); k < end; k++) moduli[k] = run.law.pair![k & 1];
  return moduli;
}
