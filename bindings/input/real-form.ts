import { checkKeys, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { type Complex, type ComplexInput, onOnePattern, realBlocks } from "../linear/complex.js";
import { type Csr, isMatrix, type SparseMatrix } from "../linear/sparse-matrix.js";
import { checkMatrix } from "./check-source.js";
import { findAsymmetry } from "./structure.js";

/**
 * The real system that stands for a complex one. That of a Hermitian matrix is symmetric as it is, and definite if the
 * matrix is. That of a complex symmetric matrix is made symmetric by turning the sign of the imaginary equations.
 */
export class RealForm {
  readonly matrix: SparseMatrix;
  readonly parts: Complex<Csr>;
  private readonly sign: number = 1;

  constructor(given: ComplexInput<SparseMatrix>) {
    if (isMatrix(given)) throw invalidInput("A complex matrix must be { real, imaginary }.");
    checkKeys("The complex matrix", given, ["real", "imaginary"]);
    const real = checkMatrix("The real part", given.real);
    const imaginary = given.imaginary === undefined ? undefined : checkMatrix("The imaginary part", given.imaginary);
    if (imaginary && imaginary.size !== real.size)
      throw invalidInput(`The real part has ${real.size} rows, but the imaginary part has ${imaginary.size}.`);
    this.parts = onOnePattern({ real, imaginary });
    if (imaginary?.values.some((value) => value !== 0) && !findAsymmetry(imaginary) && !findAsymmetry(real))
      this.sign = -1;
    this.matrix = realBlocks(this.parts, this.sign);
  }

  /** From a right-hand side in pairs to that of `matrix`, and back. */
  load(pairs: Float64Array): Float64Array {
    return pairs.map((value, i) => (i % 2 ? this.sign * value : value));
  }

  /** |A|. */
  magnitudes(): Csr {
    const { real, imaginary } = this.parts;
    return { ...real, values: real.values.map((value, e) => Math.hypot(value, imaginary.values[e])) };
  }
}

/** An error of the real form, with the number of the complex unknown. */
export function inComplexNumbering(error: unknown): unknown {
  if (!(error instanceof SolverError) || error.unknown === undefined) return error;
  const unknown = error.unknown >> 1;
  const message = error.message.replace(`unknown ${error.unknown}`, `unknown ${unknown}`);
  return new SolverError(error.code, message, { unknown, cause: error });
}
