// From a matrix file and the options of `solve` to a system and its right-hand sides.
import { SolverError } from "../errors.js";
import { readMatrix, readVectors } from "../io/index.js";
import type { MatrixSystem, SystemHints } from "../input/system.js";
import { type Flags, optionalCount, usageError } from "./arguments.js";
import { readInput } from "./files.js";

export const MATRIX_FLAGS = ["rhs", "coordinates", "unknowns-per-node"] as const;

export interface MatrixInput {
  path: string;
  system: MatrixSystem;
  rhs: Float64Array[];
  rhsSource: "file" | "embedded" | "A*1";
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

async function readHints(flags: Flags, size: number): Promise<SystemHints> {
  const unknownsPerNode = optionalCount(flags, "unknowns-per-node");
  const perNode = unknownsPerNode ?? 1;
  if (size % perNode !== 0) throw usageError(`--unknowns-per-node ${perNode} does not divide the ${size} unknowns.`);
  return {
    unknownsPerNode,
    ...(flags.coordinates && (await readCoordinates(flags.coordinates, size / perNode, perNode))),
  };
}

export async function readMatrixInput(bytes: Uint8Array, path: string, flags: Flags): Promise<MatrixInput> {
  const { matrix, rhs: embedded } = await readMatrix(bytes, path);
  const system: MatrixSystem = { matrix, ...(await readHints(flags, matrix.size)) };
  if (flags.rhs) {
    return {
      path,
      system,
      rhs: await readVectors(await readInput(flags.rhs), matrix.size, flags.rhs),
      rhsSource: "file",
    };
  }
  if (embedded) return { path, system, rhs: embedded, rhsSource: "embedded" };
  return { path, system, rhs: [matrix.multiply(new Float64Array(matrix.size).fill(1))], rhsSource: "A*1" };
}
