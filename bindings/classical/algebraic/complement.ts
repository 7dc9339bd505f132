import { checkFinite, checkIndices, invalidInput, type Indices } from "../../checks.js";
import { joinVectors, pick, place, sequence } from "../../linear/lists.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { factorPart, loadMatrix, owning, requireMatrix } from "./parts.js";

/** C = A_BB − A_BI A_II⁻¹ A_IB. Its vectors are in the order of the kept unknowns B. */
export interface Complement extends Disposable {
  readonly size: number;
  readonly multiply: (x: ArrayLike<number>) => Promise<Float64Array>;
  readonly multiplyTransposed: (x: ArrayLike<number>) => Promise<Float64Array>;
  /** C in full, for one solve a column. */
  form(): Promise<SparseMatrix>;
  /** The load g of Cx = g, for a right-hand side of the whole system. */
  condense(rhs: ArrayLike<number>): Promise<Float64Array>;
  /** The solution of the whole system that has these values on the kept unknowns. */
  extend(rhs: ArrayLike<number>, values: ArrayLike<number>): Promise<Float64Array>;
  dispose(): void;
}

/** Eliminates all but the `kept` unknowns of an assembled matrix, which need be neither symmetric nor definite. */
export async function schurComplement(matrix: SparseMatrix, kept: Indices): Promise<Complement> {
  requireMatrix(matrix);
  const boundary = checkIndices("kept", kept, matrix.size).slice();
  const [chosen, size] = [new Set(boundary), boundary.length];
  if (chosen.size < size) throw invalidInput("kept lists an unknown twice.");
  const interior = sequence(matrix.size).filter((i) => !chosen.has(i));
  return owning("Schur complement", (arena, owner) => {
    const whole = loadMatrix(arena, matrix);
    const factor =
      interior.length > 0 ? factorPart(arena, whole.extract(arena, { rows: interior }), interior) : undefined;
    const [x, y, inner] = [arena.doubles(matrix.size), arena.doubles(matrix.size), arena.doubles(interior.length)];
    const zero = new Float64Array(matrix.size);
    /** x ← the values, extended for the load. Returns Ax − load on the kept unknowns. */
    const eliminate = (load: Float64Array, values: Float64Array, transpose = false): Float64Array => {
      const excess = (unknowns: Int32Array): Float64Array => {
        whole.multiply(x, y, false, transpose);
        return pick(y.view, unknowns).map((value, k) => value - load[unknowns[k]]);
      };
      place(values, boundary, x.fill(0).view);
      factor?.solve(inner.set(excess(interior).map((value) => -value)), transpose);
      place(inner.view, interior, x.view);
      return excess(boundary);
    };
    const onKept = (name: string, values: ArrayLike<number>): Float64Array =>
      checkFinite(name, values, size, "one for each kept unknown").slice();
    const onAll = (rhs: ArrayLike<number>): Float64Array => checkFinite("rhs", rhs, matrix.size).slice();
    const product = (transpose: boolean) => async (given: ArrayLike<number>) => {
      const values = onKept("x", given);
      return owner.run(async () => eliminate(zero, values, transpose));
    };
    return {
      size,
      multiply: product(false),
      multiplyTransposed: product(true),
      form: () =>
        owner.run(async () => {
          const columns = Array.from(boundary, (_, j) => eliminate(zero, new Float64Array(size).fill(1, j, j + 1)));
          const rows = sequence(size ** 2).map((e) => e % size);
          return SparseMatrix.fromCsc({
            size,
            columnStarts: sequence(size + 1, 0, size),
            rows,
            values: joinVectors(columns),
          });
        }),
      async condense(rhs: ArrayLike<number>) {
        const load = onAll(rhs);
        return owner.run(async () => eliminate(load, zero).map((value) => -value));
      },
      async extend(rhs: ArrayLike<number>, given: ArrayLike<number>) {
        const [load, values] = [onAll(rhs), onKept("values", given)];
        return owner.run(async () => (eliminate(load, values), x.copy()));
      },
    };
  });
}
