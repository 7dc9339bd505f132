// From a matrix file and the options of `solve` to a system and its right-hand sides.
import { SolverError } from "../errors.js";
import { RealForm } from "../input/real-form.js";
import type { MatrixSystem, SystemHints } from "../input/system.js";
import { readVectors } from "../io/index.js";
import { readAnyMatrix, readAnyVectors } from "../io/matrices/read.js";
import { type ComplexInput, interleave } from "../linear/complex.js";
import { type Flags, optionalCount, refuseFlags, usageError } from "./arguments.js";
import { readInput } from "./files.js";

export const MATRIX_FLAGS = ["rhs", "coordinates", "unknowns-per-node"] as const;

export interface MatrixInput {
  path: string;
  system: MatrixSystem;
  rhs: Float64Array[];
  rhsSource: "file" | "embedded" | "A*1";
  /** Of a complex matrix or right-hand side. `system` and `rhs` are then those of this form. */
  complex?: RealForm;
}

async function readCoordinates(path: string, nodes: number, perNode: number): Promise<SystemHints> {
  const axes = await readVectors(await readInput(path), nodes, path).catch((cause: unknown) => {
    if (!(cause instanceof SolverError)) throw cause;
    const rule = `--coordinates needs one row for each node, and --unknowns-per-node is ${perNode}.`;
    throw new SolverError(cause.code, `${cause.message} ${rule}`, { cause });
  });
  const dimension = axes.length;
  if (dimension > 3)
    throw new SolverError("invalidFile", `${path}: expected 1 to 3 coordinates a row, but found ${dimension}.`);
  const coordinates = new Float64Array(nodes * dimension).map((_, k) => axes[k % dimension][Math.floor(k / dimension)]);
  return { coordinates, dimension };
}

export async function readHints(flags: Flags, size: number): Promise<SystemHints> {
  const unknownsPerNode = optionalCount(flags, "unknowns-per-node");
  const perNode = unknownsPerNode ?? 1;
  if (size % perNode !== 0) throw usageError(`--unknowns-per-node ${perNode} does not divide the ${size} unknowns.`);
  return {
    unknownsPerNode,
    ...(flags.coordinates && (await readCoordinates(flags.coordinates, size / perNode, perNode))),
  };
}

export async function readMatrixInput(bytes: Uint8Array, path: string, flags: Flags): Promise<MatrixInput> {
  const { matrix, imaginary, rhs: embedded } = await readAnyMatrix(bytes, path);
  const { size } = matrix;
  const hints = await readHints(flags, size);
  const rhsSource = flags.rhs ? "file" : embedded ? "embedded" : "A*1";
  const ones = new Float64Array(size).fill(1);
  const loads: ComplexInput<Float64Array[]> = flags.rhs
    ? await readAnyVectors(await readInput(flags.rhs), size, flags.rhs)
    : { real: embedded ?? [matrix.multiply(ones)], imaginary: imaginary && [imaginary.multiply(ones)] };
  if (!imaginary && !loads.imaginary) return { path, system: { matrix, ...hints }, rhs: loads.real, rhsSource };

  refuseFlags(flags, ["coordinates"], "a complex system");
  const complex = new RealForm({ real: matrix, imaginary });
  const rhs = loads.real.map((real, k) =>
    complex.load(interleave("rhs", { real, imaginary: loads.imaginary?.[k] }, size)),
  );
  return {
    path,
    system: { matrix: complex.matrix, unknownsPerNode: 2 * (hints.unknownsPerNode ?? 1) },
    rhs,
    rhsSource,
    complex,
  };
}
