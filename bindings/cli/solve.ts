import { plainBytes } from "../io/bytes.js";
import { formatOf, isMeshFormat } from "../io/format.js";
import { Scanner } from "../io/scanner.js";
import type { SolverOptions } from "../solver/options.js";
import { type Flags, refuseFlags, usageError } from "./arguments.js";
import { checkOutput, readInput } from "./files.js";
import { MATRIX_FLAGS, readMatrixInput } from "./matrix-input.js";
import { meshWarnings, readCaseFile, readMeshFile } from "./mesh-input.js";
import { caseModes } from "./modes.js";
import { solveFileOnRanks } from "./mpi/command.js";
import { choosePhysics, PROBLEM_FLAGS } from "./problems/index.js";
import type { ProgressLine } from "./progress.js";
import { solveCase } from "./solve-case.js";
import { solveMatrix } from "./solve-matrix.js";
import { solveMesh } from "./solve-mesh.js";
import { solverOptions } from "./solver-options.js";

/** Returns the solve, so that the file's bytes are freed before it. */
async function readSubject(
  path: string,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<() => Promise<string>> {
  const bytes = await plainBytes(await readInput(path), path);
  const format = formatOf(bytes);
  if (format === undefined) {
    throw new Scanner(bytes, path).expected("a Gmsh or Abaqus mesh, a Matrix Market or Boeing matrix, or a case file");
  }
  if (format === "case") {
    const given = readCaseFile(bytes, path);
    if (given.analysis) return () => caseModes(path, given, flags, progress);
    return () => solveCase(path, given, options, flags, progress);
  }
  if (!isMeshFormat(format)) {
    refuseFlags(flags, [...PROBLEM_FLAGS, "probe"], "a matrix file");
    const input = await readMatrixInput(bytes, path, flags);
    return () => solveMatrix(input, options, flags, progress);
  }
  refuseFlags(flags, MATRIX_FLAGS, "a mesh file");
  const assemble = choosePhysics(flags).prepare(flags);
  const mesh = await readMeshFile(bytes, path);
  progress.warn(meshWarnings(mesh, flags));
  return () => solveMesh(path, () => assemble(mesh), options, flags, progress, assemble.problem);
}

/** `substruct solve FILE`, for a mesh, a matrix or a case. */
export async function solveCommand(path: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  if (path === undefined) throw usageError("solve needs a matrix, a mesh or a case file.");
  const options = solverOptions(flags, progress);
  if (flags.out) await checkOutput(flags.out, [path, flags.rhs, flags.coordinates]);
  const solveWhole = async (): Promise<string> => {
    progress.show("Reading");
    return (await readSubject(path, options, flags, progress))();
  };
  return flags.mpi ? solveFileOnRanks(path, options, flags, progress, solveWhole) : solveWhole();
}
