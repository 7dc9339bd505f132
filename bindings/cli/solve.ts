import { assemble, assembleMaxwell, type Model } from "../fem/index.js";
import { plainBytes } from "../io/bytes.js";
import { formatOf } from "../io/format.js";
import { readGmsh } from "../io/index.js";
import { Scanner } from "../io/scanner.js";
import { type Flags, refuseFlags, usageError } from "./arguments.js";
import { checkOutput, readInput } from "./files.js";
import { MATRIX_FLAGS, type MatrixInput, readMatrixInput } from "./matrix-input.js";
import { maxwellFromFlags } from "./maxwell.js";
import { PROBLEM_FLAGS, problemFromFlags } from "./problem.js";
import type { ProgressLine } from "./progress.js";
import { solveMatrix } from "./solve-matrix.js";
import { solveMesh } from "./solve-mesh.js";
import { solverOptions } from "./solver-options.js";

/** A system, or the assembly that will give one. */
type Input = MatrixInput | (() => Promise<Model>);

/** Apart from the solve, so that the file's bytes are freed before it. */
async function readSubject(path: string, flags: Flags): Promise<Input> {
  const bytes = await plainBytes(await readInput(path), path);
  const format = formatOf(bytes);
  if (format === undefined) {
    throw new Scanner(bytes, path).expected(
      "a Gmsh mesh, or a Matrix Market, Harwell-Boeing or Rutherford-Boeing matrix",
    );
  }
  if (format !== "gmsh") {
    refuseFlags(flags, [...PROBLEM_FLAGS, "cells"], "a matrix file");
    return readMatrixInput(bytes, path, flags);
  }
  refuseFlags(flags, [...MATRIX_FLAGS, "cells"], "a mesh file");
  const problem = flags.physics === "maxwell" ? maxwellFromFlags(flags) : problemFromFlags(flags);
  const mesh = await readGmsh(bytes, path);
  return () => ("physics" in problem ? assemble(mesh, problem) : assembleMaxwell(mesh, problem));
}

/** `substruct solve FILE`, for a mesh or a matrix. */
export async function solveCommand(path: string | undefined, flags: Flags, progress: ProgressLine): Promise<string> {
  if (path === undefined) throw usageError("solve needs a matrix file or a Gmsh mesh.");
  refuseFlags(flags, ["steps"], "solve");
  const options = solverOptions(flags, progress);
  if (flags.out) await checkOutput(flags.out, [path, flags.rhs, flags.coordinates]);
  progress.show("Reading");
  const input = await readSubject(path, flags);
  return typeof input === "function"
    ? solveMesh(input, options, flags, progress)
    : solveMatrix(input, options, flags, progress);
}
