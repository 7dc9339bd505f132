// Vectors as bare numbers, the way numpy.savetxt and MATLAB's save -ascii write them.
import { integerAt } from "../numbers.js";
import type { Scanner } from "../scanner.js";
import { lineHasMore, seekData } from "./lines.js";

export interface Table {
  lines: number;
  numbers: number;
  /** The numbers on the first line. */
  width: number;
  /** Where the first line of another width begins, or -1. */
  raggedAt: number;
}

/** Measures the rest of the file, without moving. */
export function measureTable(scanner: Scanner): Table {
  const { position } = scanner;
  const table: Table = { lines: 0, numbers: 0, width: 0, raggedAt: -1 };
  while (seekData(scanner)) {
    const { start } = scanner;
    let width = 0;
    for (; lineHasMore(scanner); width++) scanner.skipWord();
    if (table.lines++ === 0) table.width = width;
    else if (width !== table.width && table.raggedAt < 0) table.raggedAt = start;
    table.numbers += width;
  }
  scanner.start = scanner.position = position;
  return table;
}

/** Whether the first line is a Matrix Market size line that the rest of the file bears out. */
export function hasSizeLine(scanner: Scanner, { lines, numbers, width, raggedAt }: Table, size: number): boolean {
  if (width !== 2 && width !== 3) return false;
  const { position } = scanner;
  const [rows, columns, count] = Array.from({ length: width }, () => {
    const end = scanner.skipWord();
    return integerAt(scanner.bytes, scanner.start, end);
  });
  scanner.start = scanner.position = position;
  if (width === 2) return rows > 0 && numbers === 2 + rows * columns && lines === numbers - 1;
  if (!(rows === size && columns > 0 && count === lines - 1 && raggedAt < 0)) return false;
  if (lines !== size) return true;
  throw scanner.error("this may be a size line or the first row of three vectors. Add a %%MatrixMarket banner.");
}

/** One vector for each column of a table of `size` rows, or one vector from a single line of `size` numbers. */
export function readTable(scanner: Scanner, { lines, numbers, width, raggedAt }: Table, size: number): Float64Array[] {
  // The numbers come first, since a stray word explains a wrong count better than the count does.
  const values = new Float64Array(numbers);
  for (let k = 0; seekData(scanner); k++) values[k] = scanner.real("a number");
  if (numbers === size && (lines <= 1 || lines === size)) return [values];
  if (lines !== size) {
    throw scanner.error(`expected ${size} rows, but the file has ${lines}.`);
  }
  if (raggedAt >= 0) {
    scanner.start = raggedAt;
    throw scanner.error(`expected as many numbers as on the first line, ${width}.`);
  }
  return Array.from({ length: width }, (_, j) => new Float64Array(size).map((_, i) => values[i * width + j]));
}
