import { checkCount } from "../../checks.js";
import type { Complex, ComplexInput } from "../../linear/complex.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { formatOf } from "../format.js";
import { scanFile, type Scanner } from "../scanner.js";
import { isBoeing, readBoeing } from "./boeing.js";
import { withoutCsvSyntax } from "./csv.js";
import { checkSquare, unsupportedKind, vectorsOfSize } from "./entries.js";
import { type Banner, readBanner, readMarket } from "./market.js";
import { hasSizeLine, measureTable, readTable } from "./table.js";

export interface MatrixFile {
  matrix: SparseMatrix;
  /** The right-hand sides that a Harwell-Boeing file embeds, if any. */
  rhs?: Float64Array[];
}

/** A real file has no `imaginary` part. */
export type AnyMatrixFile = MatrixFile & { imaginary?: SparseMatrix };

/** Unless `complex` files are wanted, they are refused at their banner. */
function bannerOf(scanner: Scanner, complex: boolean): Banner | undefined {
  const banner = readBanner(scanner);
  if (banner?.imaginary && !complex) throw unsupportedKind(scanner, "complex");
  return banner;
}

export function readAnyMatrix(bytes: Uint8Array, name: string, complex = true): Promise<AnyMatrixFile> {
  return scanFile(bytes, name, (scanner) => {
    const format = formatOf(scanner.bytes);
    if (format === "matrixMarket") {
      const { real, imaginary } = readMarket(scanner, bannerOf(scanner, complex), checkSquare);
      return { matrix: real.toMatrix(), ...(imaginary && { imaginary: imaginary.toMatrix() }) };
    }
    if (format !== "boeing") throw scanner.expected("a Matrix Market, Harwell-Boeing or Rutherford-Boeing matrix");
    const { entries, rhs } = readBoeing(scanner, checkSquare);
    return { matrix: entries.toMatrix(), ...(rhs.length > 0 && { rhs }) };
  });
}

export async function readAnyVectors(
  bytes: Uint8Array,
  size: number,
  name: string,
  complex = true,
): Promise<ComplexInput<Float64Array[]>> {
  const check = vectorsOfSize(checkCount("size", size));
  return scanFile(bytes, name, (scanner) => {
    if (isBoeing(scanner.bytes)) {
      const { entries, rhs } = readBoeing(scanner, check);
      return { real: rhs[0]?.length === size ? rhs : entries.toVectors(size) };
    }
    const banner = bannerOf(scanner, complex);
    if (!banner) {
      const csv = withoutCsvSyntax(scanner, size);
      const table = measureTable(csv ?? scanner);
      if (csv || !hasSizeLine(scanner, table, size)) return { real: readTable(csv ?? scanner, table, size) };
    }
    const { real, imaginary } = readMarket(scanner, banner, check);
    return { real: real.toVectors(size), imaginary: imaginary?.toVectors(size) };
  });
}

/** Reads a square real matrix in Matrix Market or a Boeing format, gzipped or not. Errors call the file `name`. */
export function readMatrix(bytes: Uint8Array, name = "matrix"): Promise<MatrixFile> {
  return readAnyMatrix(bytes, name, false);
}

/**
 * Reads one vector of `size` entries for each column of a file: Matrix Market, dense or sparse, bare numbers or CSV.
 * A Boeing file gives its embedded right-hand sides, or else its columns.
 */
export async function readVectors(bytes: Uint8Array, size: number, name = "vectors"): Promise<Float64Array[]> {
  return (await readAnyVectors(bytes, size, name, false)).real;
}

/** Reads a complex Matrix Market file for `solveComplex`, or any file that `readMatrix` takes. */
export async function readComplexMatrix(bytes: Uint8Array, name = "matrix"): Promise<Complex<SparseMatrix>> {
  const { matrix, imaginary } = await readAnyMatrix(bytes, name);
  return { real: matrix, imaginary: imaginary ?? SparseMatrix.builder(matrix.size).build() };
}

/** Reads the columns of a complex Matrix Market file, or of any file that `readVectors` takes. */
export async function readComplexVectors(
  bytes: Uint8Array,
  size: number,
  name = "vectors",
): Promise<Complex<Float64Array>[]> {
  const { real, imaginary } = await readAnyVectors(bytes, size, name);
  return real.map((part, k) => ({ real: part, imaginary: imaginary?.[k] ?? new Float64Array(size) }));
}
