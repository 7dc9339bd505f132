// A complex system as a real one of twice the size, with the two parts of each unknown side by side.
import { checkFinite, checkKeys, invalidInput } from "../checks.js";
import { scaledBy, sumOf } from "./matrix-algebra.js";
import { type Csr, SparseMatrix } from "./sparse-matrix.js";

export interface Complex<Part> {
  real: Part;
  imaginary: Part;
}

/** An imaginary part that is left out is zero. */
export interface ComplexInput<Part> {
  real: Part;
  imaginary?: Part;
}

export function interleave(name: string, vector: ComplexInput<ArrayLike<number>>, size: number): Float64Array {
  if (ArrayBuffer.isView(vector) || Array.isArray(vector)) throw invalidInput(`${name} must be { real, imaginary }.`);
  checkKeys(name, vector, ["real", "imaginary"]);
  const pairs = new Float64Array(2 * size);
  (["real", "imaginary"] as const).forEach((key, offset) => {
    if (offset > 0 && vector[key] === undefined) return;
    const part = checkFinite(`${name}.${key}`, vector[key]!, size, "one for each unknown");
    for (let i = 0; i < size; i++) pairs[2 * i + offset] = part[i];
  });
  return pairs;
}

export function separate(pairs: Float64Array): Complex<Float64Array> {
  const [real, imaginary] = [0, 1].map((offset) =>
    new Float64Array(pairs.length / 2).map((_, i) => pairs[2 * i + offset]),
  );
  return { real, imaginary };
}

/** Both parts on the union of their patterns. */
export function onOnePattern({ real, imaginary = scaledBy(real, 0) }: ComplexInput<Csr>): Complex<Csr> {
  return { real: sumOf(real, imaginary, 0), imaginary: sumOf(imaginary, real, 0) };
}

/** Each entry a + ib becomes [a −b; b a], with its second row times `sign`. The parts must be on one pattern. */
export function realBlocks({ real, imaginary }: Complex<Csr>, sign: number): SparseMatrix {
  const { size } = real;
  const rowStarts = new Int32Array(2 * size + 1);
  const [columns, values] = [new Int32Array(4 * real.columns.length), new Float64Array(4 * real.columns.length)];
  for (let i = 0; i < size; i++) {
    const [first, end] = [real.rowStarts[i], real.rowStarts[i + 1]];
    rowStarts[2 * i + 1] = 2 * (first + end);
    rowStarts[2 * i + 2] = 4 * end;
    for (let e = first, upper = 4 * first, lower = 2 * (first + end); e < end; e++, upper += 2, lower += 2) {
      columns[upper] = columns[lower] = 2 * real.columns[e];
      columns[upper + 1] = columns[lower + 1] = 2 * real.columns[e] + 1;
      values[upper] = real.values[e];
      values[upper + 1] = 0 - imaginary.values[e];
      values[lower] = sign * imaginary.values[e];
      values[lower + 1] = sign * real.values[e];
    }
  }
  return SparseMatrix.fromCsr({ size: 2 * size, rowStarts, columns, values });
}

export function moduli(pairs: Float64Array): Float64Array {
  return new Float64Array(pairs.length / 2).map((_, i) => Math.hypot(pairs[2 * i], pairs[2 * i + 1]));
}
