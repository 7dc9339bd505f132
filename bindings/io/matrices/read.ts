import { checkCount } from "../../checks.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { plainBytes } from "../bytes.js";
import { formatOf } from "../format.js";
import { Scanner } from "../scanner.js";
import { isBoeing, readBoeing } from "./boeing.js";
import { checkSquare, vectorsOfSize } from "./entries.js";
import { readBanner, readMarket } from "./market.js";
import { hasSizeLine, measureTable, readTable } from "./table.js";

export interface MatrixFile {
  matrix: SparseMatrix;
  /** The right-hand sides that a Harwell-Boeing file embeds, if any. */
  rhs?: Float64Array[];
}

/** Reads a square real matrix in Matrix Market or a Boeing format, gzipped or not. Errors call the file `name`. */
export async function readMatrix(bytes: Uint8Array, name = "matrix"): Promise<MatrixFile> {
  const scanner = new Scanner(await plainBytes(bytes, name), name);
  const format = formatOf(scanner.bytes);
  if (format === "matrixMarket")
    return { matrix: (await readMarket(scanner, readBanner(scanner), checkSquare)).toMatrix() };
  if (format !== "boeing") throw scanner.expected("a Matrix Market, Harwell-Boeing or Rutherford-Boeing matrix");
  const { entries, rhs } = readBoeing(scanner, checkSquare);
  return { matrix: entries.toMatrix(), ...(rhs.length > 0 && { rhs }) };
}

/**
 * Reads one vector of `size` entries for each column of a file: Matrix Market, dense or sparse, or bare numbers.
 * A Boeing file gives its embedded right-hand sides, or else its columns.
 */
export async function readVectors(bytes: Uint8Array, size: number, name = "vectors"): Promise<Float64Array[]> {
  const check = vectorsOfSize(checkCount("size", size));
  const scanner = new Scanner(await plainBytes(bytes, name), name);
  if (isBoeing(scanner.bytes)) {
    const { entries, rhs } = readBoeing(scanner, check);
    return rhs[0]?.length === size ? rhs : entries.toVectors(size);
  }
  const banner = readBanner(scanner);
  if (!banner) {
    const table = measureTable(scanner);
    if (!hasSizeLine(scanner, table, size)) return readTable(scanner, table, size);
  }
  return (await readMarket(scanner, banner, check)).toVectors(size);
}
