// The vibration or buckling modes of a model on a mesh.
import type { EigenOptions } from "../eigen/options.js";
import type { Eigenpairs, Warning } from "../errors.js";
import { effectiveMasses } from "../fem/effective-mass.js";
import { bucklingFactors, type Field, type Model, type ShellModel } from "../fem/index.js";
import { writeVtu } from "../io/index.js";
import { eigenpairs } from "../runtime/eigenpairs.js";
import { solve } from "../runtime/solve.js";
import type { SolverOptions } from "../solver/options.js";
import { type Flags, usageError } from "./arguments.js";
import { writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import { type ModesReport, modesReport, modesRows, modeTitle } from "./modes-report.js";
import type { ProgressLine } from "./progress.js";
import { formatRows } from "./report.js";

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

function shapeField(model: Model, shape: Float64Array, name: string): Field {
  const [directions, perNode] = [directionsOf(model), model.system.unknownsPerNode ?? 1];
  if (directions.length === 0) return { name, components: 1, values: shape };
  const values = new Float64Array(model.mesh.points.length);
  directions.forEach((axis, d) => {
    for (let to = "xyz".indexOf(axis), from = d; to < values.length; to += 3, from += perNode) values[to] = shape[from];
  });
  return { name, components: 3, values };
}

async function vibrate(model: ShellModel, { lumped, eigen }: ModesRequest): Promise<[Eigenpairs, ModesReport]> {
  const mass = await (lumped ? model.lumpedMass() : model.mass());
  const pairs = await eigenpairs(model.system, { ...eigen, mass });
  const [directions, report] = [directionsOf(model), modesReport(pairs, model.freeUnknowns)];
  if (directions.length === 0) return [pairs, report];
  const masses = effectiveMasses(mass, pairs.vectors, model.system.unknownsPerNode!, directions.length);
  return [pairs, { ...report, ...masses, directions }];
}

async function buckle(model: ShellModel, { eigen, solver }: ModesRequest): Promise<[Eigenpairs, ModesReport]> {
  const { count, tolerance, maxIterations, onProgress } = eigen;
  const { x, warnings, setupSeconds, solveSeconds } = await solve(model.system, model.rhs, solver);
  const stress = await model.stressStiffness(x);
  if (x.every((value) => value === 0)) throw usageError("Buckling needs a load, but the solution is zero everywhere.");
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

/** Finds and saves the modes, and returns the text for standard output. */
export async function meshModes(
  subject: string,
  build: () => Promise<Model>,
  request: ModesRequest,
  flags: Flags,
  progress: ProgressLine,
): Promise<string> {
  if (flags.out && !/\.vtu$/i.test(flags.out))
    throw usageError(`--out writes a VTU file for a mesh, so its name must end in .vtu; got "${flags.out}".`);
  const page = await HtmlReport.open(subject, flags, {});
  progress.show("Assembling");
  const model = (await build()) as ShellModel & { warnings?: Warning[] };
  progress.warn(model.warnings);
  const [{ vectors, warnings }, found] = await (request.buckling ? buckle : vibrate)(model, request);
  const report = { ...found, warnings: progress.warn(warnings) };
  const fields = flags.out || page ? vectors.map((shape, k) => shapeField(model, shape, `mode${k + 1}`)) : [];
  if (flags.out) await writeWhole(flags.out, writeVtu(model.mesh, fields));
  const rows = modesRows(report, flags.verbose);
  await page?.saveModes(
    model,
    fields.map((field, k) => [modeTitle(report, k), field]),
    rows,
    report.warnings,
  );
  if (flags.json) return `${JSON.stringify(report)}\n`;
  return formatRows([...rows, ["output", flags.out ?? "none; add --out FILE.vtu to save the shapes for ParaView"]]);
}
