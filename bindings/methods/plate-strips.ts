// The plate cut into strips along its grid lines. Chang and Chien 2003, sections 2.2, 3.2 and 3.3.
import { checkChoice, checkCount, checkFinite, checkKeys, checkRange, invalidInput } from "../checks.js";
import { type Complement, schurComplement } from "../classical/algebraic/complement.js";
import { requireMatrix } from "../classical/algebraic/parts.js";
import { probe } from "../classical/probing/probe.js";
import { fourierInverse } from "../classical/strips/plate-fourier.js";
import type { SolveResult } from "../errors.js";
import { joinLists, sequence } from "../linear/lists.js";
import { expandStarts, SparseMatrix } from "../linear/sparse-matrix.js";
import { refuse } from "../option-checks.js";
import { solve } from "../runtime/solve.js";
import { factorize } from "../solver/factorize-async.js";

export type StripPreconditioner =
  | { name: "none" }
  /** Exact for the flat plate under the load `lambda`; or the limit of that for wide strips. */
  | { name: "fourier" | "infiniteStrips"; lambda: number }
  /** So many diagonals on either side of the main one. */
  | { name: "banded"; bandwidth: number }
  /** The same in each of 2×2 blocks: for those on the diagonal, and for the other two. */
  | { name: "blocks"; bandwidths: [number, number] };

export interface StripOptions {
  /** The grid lines of the first strip; by default about half. */
  below?: number;
  /** By default `fourier` without a load. */
  preconditioner?: StripPreconditioner;
  /** For GMRES on the interface; 1e-10 by default. */
  tolerance?: number;
}

/** It serves `followBranch` as a `JacobianSolver`. */
export interface StripSolver {
  solve(rhs: ArrayLike<number>): Promise<Float64Array>;
  /** What GMRES gave on the interface in the last solve. */
  readonly last: SolveResult | undefined;
  dispose(): void;
}

/** All that the strips need of a plate. */
interface Plate {
  lines: number;
}

interface Inverse {
  solve?(rhs: Float64Array): Float64Array | Promise<Float64Array>;
  dispose?(): void;
}

const KEYS = {
  none: [],
  fourier: ["lambda"],
  infiniteStrips: ["lambda"],
  banded: ["bandwidth"],
  blocks: ["bandwidths"],
};

function unknownsOfLines(lines: number, fields: number, first: number, end: number): Int32Array {
  const lists = Array.from({ length: fields }, (_, f) => sequence((end - first) * lines, (f * lines + first) * lines));
  return joinLists(lists).items;
}

async function probeBlocks(complement: Complement, bandwidths: number[]): Promise<SparseMatrix> {
  const half = complement.size / 2;
  const [rows, columns, values]: number[][] = [[], [], []];
  for (let b = 0; b < 4; b++) {
    const [top, left] = [(b >> 1) * half, (b & 1) * half];
    const product = async (x: Float64Array): Promise<Float64Array> => {
      const padded = new Float64Array(2 * half);
      padded.set(x, left);
      return (await complement.multiply(padded)).subarray(top, top + half);
    };
    const block = await probe(product, { size: half, bandwidth: bandwidths[Number(top !== left)] });
    rows.push(...expandStarts(block.rowStarts).map((row) => row + top));
    columns.push(...block.columns.map((column) => column + left));
    values.push(...block.values);
  }
  return SparseMatrix.fromTriplets({ size: 2 * half, rows, columns, values });
}

async function approximate(
  complement: Complement,
  lines: number,
  below: number,
  kind: StripPreconditioner,
): Promise<Inverse> {
  const { multiply, size } = complement;
  if (kind.name === "none") return {};
  if (kind.name === "banded") return factorize(await probe(multiply, { size, bandwidth: kind.bandwidth }));
  if (kind.name === "blocks")
    return factorize(await probeBlocks(complement, [...checkFinite("bandwidths", kind.bandwidths, 2)]));
  const lambda = checkRange("lambda", kind.lambda, -Infinity);
  return { solve: await fourierInverse(lines, below, lambda, kind.name === "infiniteStrips") };
}

/** Solves with a plate's Jacobian or linearized matrix: two strips are eliminated, and GMRES serves the lines between. */
export async function twoStripSolver(
  { lines }: Plate,
  matrix: SparseMatrix,
  options: StripOptions = {},
): Promise<StripSolver> {
  checkKeys("The options object", options, ["below", "preconditioner", "tolerance"], "invalidOption");
  const { below = (lines - 2) >> 1, preconditioner = { name: "fourier", lambda: 0 }, tolerance = 1e-10 } = options;
  const name = checkChoice("The preconditioner", preconditioner?.name, Object.keys(KEYS) as (keyof typeof KEYS)[]);
  checkKeys("The preconditioner", preconditioner, ["name", ...KEYS[name]], "invalidOption");
  if (checkCount("below", below, 1, "invalidOption") > lines - 3)
    refuse(`${lines} lines leave no second strip above ${below} lines and the two of the interface.`);
  requireMatrix(matrix);
  const fields = matrix.size / lines ** 2;
  if (fields !== 1 && fields !== 2)
    throw invalidInput(`A matrix of size ${matrix.size} does not belong to this plate.`);
  const complement = await schurComplement(matrix, unknownsOfLines(lines, fields, below, below + 2));
  const inverse = await approximate(complement, lines, below, preconditioner).catch((error: unknown) => {
    complement.dispose();
    throw error;
  });
  const system = {
    size: complement.size,
    operator: complement.multiply,
    preconditioner: inverse.solve && ((r: Float64Array) => inverse.solve!(r)),
  };
  const solver = {
    last: undefined as SolveResult | undefined,
    async solve(rhs: ArrayLike<number>): Promise<Float64Array> {
      const method = { name: "gmres", restart: false, side: "left" } as const;
      const { x } = (solver.last = await solve(system, await complement.condense(rhs), { method, tolerance }));
      return complement.extend(rhs, x);
    },
    dispose: (): void => [complement, inverse].forEach((part) => part.dispose?.()),
  };
  return solver;
}

/**
 * The unknowns of overlapping strips, as `subspaces` for the method `schwarz`. Strip i has `widths[i]` lines of its own.
 * Of the three lines between two strips each takes two.
 */
export function overlappingStrips({ lines }: Plate, widths: number[]): Int32Array[] {
  checkFinite("widths", widths).forEach((width) => checkCount("A width", width, 1));
  const total = widths.reduce((sum, width) => sum + width + 3, -3);
  if (total !== lines)
    throw invalidInput(`These strips and the three lines between each two make ${total} lines, not ${lines}.`);
  let first = 0;
  return widths.map((width) => {
    const unknowns = unknownsOfLines(lines, 2, Math.max(0, first - 2), Math.min(lines, first + width + 2));
    first += width + 3;
    return unknowns;
  });
}
