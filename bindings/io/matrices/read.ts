import { checkCount } from "../../checks.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { formatOf } from "../format.js";
import { scanFile } from "../scanner.js";
import { isBoeing, readBoeing } from "./boeing.js";
import { withoutCsvSyntax } from "./csv.js";
import { checkSquare, vectorsOfSize } from "./entries.js";
import { readBanner, readMarket } from "./market.js";
import { hasSizeLine, measureTable, readTable } from "./table.js";

export interface MatrixFile {
  matrix: SparseMatrix;
  /** The right-hand sides that a Harwell-Boeing file embeds, if any. */
  rhs?: Float64Array[];
}

/** Reads a square real matrix in Matrix Market or a Boeing format, gzipped or not. Errors call the file `name`. */
export function readMatrix(bytes: Uint8Array, name = "matrix"): Promise<MatrixFile> {
  return scanFile(bytes, name, (scanner) => {
    const format = formatOf(scanner.bytes);
    if (format === "matrixMarket") return { matrix: readMarket(scanner, readBanner(scanner), checkSquare).toMatrix() };
    if (format !== "boeing") throw scanner.expected("a Matrix Market, Harwell-Boeing or Rutherford-Boeing matrix");
    const { entries, rhs } = readBoeing(scanner, checkSquare);
    return { matrix: entries.toMatrix(), ...(rhs.length > 0 && { rhs }) };
  });
}

/**
 * Reads one vector of `size` entries for each column of a file: Matrix Market, dense or sparse, bare numbers or CSV.
 * A Boeing file gives its embedded right-hand sides, or else its columns.
 */
export async function readVectors(bytes: Uint8Array, size: number, name = "vectors"): Promise<Float64Array[]> {
  const check = vectorsOfSize(checkCount("size", size));
  return scanFile(bytes, name, (scanner) => {
    if (isBoeing(scanner.bytes)) {
      const { entries, rhs } = readBoeing(scanner, check);
      return rhs[0]?.length === size ? rhs : entries.toVectors(size);
    }
    const banner = readBanner(scanner);
    if (!banner) {
      const csv = withoutCsvSyntax(scanner, size);
      const table = measureTable(csv ?? scanner);
      if (csv || !hasSizeLine(scanner, table, size)) return readTable(csv ?? scanner, table, size);
    }
    return readMarket(scanner, banner, check).toVectors(size);
  });
}
