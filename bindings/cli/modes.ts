// `substruct modes FILE`, for a matrix, a mesh or a case.
import { checkChoice } from "../checks.js";
import { checkEigenOptions, EIGEN_METHODS, type EigenOptions } from "../eigen/options.js";
import { SolverError } from "../errors.js";
import type { Problem } from "../fem/index.js";
import { unloaded } from "../fem/steps.js";
import { plainBytes } from "../io/bytes.js";
import { formatOf, isMeshFormat } from "../io/format.js";
import { readMatrix, readVectors, writeMatrixMarket } from "../io/index.js";
import { Scanner } from "../io/scanner.js";
import type { SparseMatrix } from "../linear/sparse-matrix.js";
import { eigenpairs } from "../runtime/eigenpairs.js";
import { leadRanks } from "../runtime/mpi/followers.js";
import { MpiRanks } from "../runtime/mpi/ranks.js";
import { type FlagName, type Flags, optionalCount, optionalNumber, refuseFlags, usageError } from "./arguments.js";
import { assembleCase, type Case } from "./case-file.js";
import { checkOutput, readInput, writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import { MATRIX_FLAGS, readHints } from "./matrix-input.js";
import { meshWarnings, readCaseFile, readMeshFile } from "./mesh-input.js";
import { meshModes } from "./mesh-modes.js";
import { type ModesRequest, PHYSICS_WITH_MODES } from "./mode-search.js";
import { modesReport, modesRows, modeTitle } from "./modes-report.js";
import { choosePhysics, PROBLEM_FLAGS, refuseOthers } from "./problems/index.js";
import type { ProgressLine } from "./progress.js";
import { formatRows, outputRows } from "./report.js";

export const MODES_FLAGS = ["mass", "count", "near", "lumped", "buckling"] as const;
const LOAD_FLAGS: FlagName[] = ["load", "flux", "traction", "pressure", "gravity", "force", "moment"];

/** `--method` names an eigensolver, or else LOBPCG's preconditioner. The flags override what a case says. */
function requestOf(flags: Flags, progress: ProgressLine, given?: Case): ModesRequest {
  refuseFlags(flags, ["rhs", "probe", "levels", "find-null-space"], "modes");
  const { analysis, solver = {} } = given ?? {};
  const buckling = flags.buckling ?? analysis?.type === "buckling";
  if (buckling) refuseFlags(flags, ["near", "lumped"], "buckling");
  const shared = {
    threads: optionalCount(flags, "threads") ?? solver.threads,
    subdomains: optionalCount(flags, "subdomains") ?? solver.subdomains,
    maxIterations: optionalCount(flags, "max-iterations") ?? solver.maxIterations,
    onProgress: progress.update.bind(progress),
  };
  const method = EIGEN_METHODS.find((name) => name === flags.method);
  if (buckling && method === "lobpcg")
    throw usageError("Buckling needs a factorization, so --method lobpcg does not apply.");
  const other = (method ? undefined : flags.method) as EigenOptions["preconditioner"];
  const eigen: EigenOptions = {
    ...shared,
    method,
    preconditioner: other,
    count: optionalCount(flags, "count") ?? analysis?.count,
    near: optionalNumber(flags, "near") ?? analysis?.near,
    tolerance: optionalNumber(flags, "tolerance") ?? analysis?.tolerance,
  };
  checkEigenOptions(eigen);
  const lumped = flags.lumped ?? analysis?.lumped ?? false;
  return { buckling, lumped, eigen, solver: { ...solver, ...shared, method: other ?? solver.method } };
}

/** A square matrix, or its diagonal as one column. */
async function readMass(path: string, size: number): Promise<SparseMatrix | Float64Array> {
  const bytes = await readInput(path);
  try {
    return (await readMatrix(bytes, path)).matrix;
  } catch (error) {
    const columns = await readVectors(bytes, size, path).catch(() => []);
    if (columns.length === 1) return columns[0];
    throw error;
  }
}

async function matrixModes(path: string, matrix: SparseMatrix, flags: Flags, progress: ProgressLine): Promise<string> {
  const { eigen } = requestOf(flags, progress);
  if (flags.out && /\.(vtu|gz)$/i.test(flags.out))
    throw usageError(`--out writes a plain Matrix Market file for a matrix, such as modes.mtx; got "${flags.out}".`);
  const page = await HtmlReport.open(path, flags, {});
  const mass = flags.mass === undefined ? undefined : await readMass(flags.mass, matrix.size);
  const system = { matrix, ...(await readHints(flags, matrix.size)) };
  const pairs = await eigenpairs(system, { ...eigen, mass }).catch((error: unknown) => {
    if (!(error instanceof SolverError) || error.unknown === undefined) throw error;
    throw new SolverError(error.code, `${error.message} That is number ${error.unknown + 1} in the files.`, error);
  });
  const report = { ...modesReport(pairs, matrix.size), warnings: progress.warn(pairs.warnings) };
  if (flags.out) await writeWhole(flags.out, writeMatrixMarket(pairs.vectors));
  const rows = modesRows(report, flags.verbose);
  await page?.saveMatrixModes(
    matrix,
    pairs.vectors.map((vector, k) => [modeTitle(report, k), vector]),
    rows,
    report.warnings,
  );
  if (flags.json) return `${JSON.stringify(report)}\n`;
  return formatRows([...rows, ...outputRows(flags, "--out modes.mtx to save the vectors")]);
}

/** Also for `solve`, on a case that asks for modes. */
export async function caseModes(path: string, given: Case, flags: Flags, progress: ProgressLine): Promise<string> {
  refuseFlags(flags, [...MATRIX_FLAGS, "mass"], "a case file");
  refuseOthers(flags, [], "a case file");
  checkChoice(`${path}: for modes, problem.physics`, given.problem.physics, PHYSICS_WITH_MODES, "invalidFile");
  const request = requestOf(flags, progress, given);
  // The file that a static case names holds its solution, which modes must not replace.
  const out = flags.out ?? (given.analysis && given.out);
  if (out) await checkOutput(out, [path, given.mesh]);
  const mesh = await readMeshFile(await readInput(given.mesh), given.mesh);
  progress.warn(meshWarnings(mesh, given.problem));
  const problem = request.buckling ? given.problem : unloaded(given.problem as Problem);
  return meshModes(
    path,
    () => assembleCase(mesh, { ...given, problem }),
    request,
    { ...flags, ...(out && { out }) },
    progress,
    problem,
  );
}

/** Returns the search, so that the file's bytes are freed before it. */
async function readSubject(path: string, flags: Flags, progress: ProgressLine): Promise<() => Promise<string>> {
  const bytes = await plainBytes(await readInput(path), path);
  const format = formatOf(bytes);
  if (format === undefined)
    throw new Scanner(bytes, path).expected("a Gmsh or Abaqus mesh, a Matrix Market or Boeing matrix, or a case file");
  if (format === "case") {
    const given = readCaseFile(bytes, path);
    return () => caseModes(path, given, flags, progress);
  }
  if (!isMeshFormat(format)) {
    refuseFlags(flags, [...PROBLEM_FLAGS, "lumped", "buckling"], "a matrix file");
    const { matrix } = await readMatrix(bytes, path);
    return () => matrixModes(path, matrix, flags, progress);
  }
  refuseFlags(flags, [...MATRIX_FLAGS, "mass"], "a mesh file");
  if (flags.physics === undefined) throw usageError(`modes needs --physics, one of ${PHYSICS_WITH_MODES.join(", ")}.`);
  checkChoice("For modes, --physics", flags.physics, PHYSICS_WITH_MODES);
  const request = requestOf(flags, progress);
  if (!request.buckling) refuseFlags(flags, LOAD_FLAGS, "vibration, which has no loads. Add --buckling for that");
  if (!request.buckling && flags.physics !== "poisson" && flags.density === undefined)
    throw usageError("Vibration needs --density, the mass of a unit of volume.");
  const assemble = choosePhysics(flags).prepare(flags);
  const mesh = await readMeshFile(bytes, path);
  progress.warn(meshWarnings(mesh, flags));
  return () => meshModes(path, () => assemble(mesh), request, flags, progress, assemble.problem);
}

export async function modesCommand(path: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  if (path === undefined) throw usageError("modes needs a matrix, a mesh or a case file.");
  const whole = async (): Promise<string> => {
    if (flags.out) await checkOutput(flags.out, [path, flags.mass, flags.coordinates]);
    progress.show("Reading");
    return (await readSubject(path, flags, progress))();
  };
  return flags.mpi ? ((await leadRanks(await MpiRanks.join(), whole)) ?? "") : whole();
}
