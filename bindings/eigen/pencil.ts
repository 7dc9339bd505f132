// From a caller's stiffness and mass to the pencil K − λM that the eigensolvers see.
import { checkFinite, invalidInput } from "../checks.js";
import { assemblePiece, wholePiece } from "../distributed/piece.js";
import { SolverError } from "../errors.js";
import { transformSource } from "../input/constraints/transform.js";
import { checkSystem, prepare, type Prepared } from "../input/prepare.js";
import { FIXED } from "../input/problem.js";
import type { System } from "../input/system.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import { sequence } from "../linear/lists.js";
import { isMatrix, SparseMatrix } from "../linear/sparse-matrix.js";
import type { Arena } from "../wasm/arena.js";
import { onNodes } from "./nodal-mass.js";
import type { Mass } from "./options.js";

export interface Pencil {
  stiffness: Prepared;
  /** Its nonzeros, as plain CSR in an engine, with none in the rows and columns of fixed unknowns. */
  loadMass(arena: Arena): BlockMatrix;
  /** From the unknowns of the pencil to the caller's. */
  expand(vector: Float64Array): Float64Array;
}

export function asymmetricError(name: string, where: string): SolverError {
  return new SolverError("notSymmetric", `Eigenpairs need a symmetric ${name}, but this one is not. ${where}`);
}

/** Says which of the two matrices an error is about. */
export function naming<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    if (error.code === "notSymmetric") throw asymmetricError(name, error.message);
    throw error.code === "invalidInput" ? invalidInput(`In the ${name}: ${error.message}`) : error;
  }
}

function massSystem(mass: Mass | undefined, size: number): System {
  if (mass === null || isMatrix(mass)) return mass;
  // Only the system says what is held.
  if (mass !== undefined && (mass as ArrayLike<number>).length === undefined)
    return Object.fromEntries(
      Object.entries(mass).filter(([key]) => key !== "fixed" && key !== "constraints"),
    ) as System;
  const why = "a diagonal entry for each unknown";
  const values = mass ? checkFinite("mass", mass as ArrayLike<number>, size, why) : new Float64Array(size).fill(1);
  return SparseMatrix.fromCsr({ size, rowStarts: sequence(size + 1), columns: sequence(size), values });
}

/** `name` is what messages call the second matrix. */
export function preparePencil(system: System, mass: Mass | undefined, name = "mass matrix"): Pencil {
  const stiffness = prepare(system, { findNullSpace: true, unbordered: true, takesCells: true });
  const { size, status, symmetric } = stiffness.problem;
  if (!symmetric) throw asymmetricError("stiffness matrix", stiffness.asymmetry!);
  const given = massSystem(mass, size);
  const substitution = stiffness.supports?.elimination?.substitution;
  const { problem, form, asymmetry } = naming(name, () => checkSystem(given, { findNullSpace: true }));
  if (form === "operator") throw invalidInput(`The ${name} must be given by its entries, not as an operator.`);
  if (problem.size !== size) throw invalidInput(`The ${name} has ${problem.size} rows, but the system has ${size}.`);
  if (asymmetry) throw asymmetricError(name, asymmetry);
  if (substitution) problem.source = transformSource(problem, substitution);
  return {
    stiffness,
    loadMass: (arena) =>
      arena.scoped((scratch) => {
        const nodal = onNodes(problem);
        const { record } = naming(name, () => assemblePiece(scratch, wholePiece(nodal)));
        const fixed = scratch.ints(status.map((state) => Number(state === FIXED)));
        return BlockMatrix.collect(arena, 1, (kernels) =>
          kernels.symmetricNonzeros(record, problem.block / nodal.block, fixed),
        );
      }),
    expand: (vector) => substitution?.expand(vector) ?? vector,
  };
}
