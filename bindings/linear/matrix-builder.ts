import { checkFinite, checkIndices, checkLength, describeValue, type Indices, invalidInput } from "../checks.js";
import { compress } from "./compress.js";
import type { Shape } from "./formats.js";
import { type CompressedRows, sumOf } from "./matrix-algebra.js";

/** Elements overlap many times over, so beyond this many entries the waiting ones are summed before more are taken. */
const MOST_WAITING = 2 ** 22;

function checkIndex(name: string, index: number, bound: number): void {
  if (Number.isInteger(index) && index >= 0 && index < bound) return;
  throw invalidInput(`The ${name} is ${describeValue(index)}, but must be a whole number from 0 to ${bound - 1}.`);
}

function checkElement(values: ArrayLike<number> | readonly ArrayLike<number>[], size: number): Float64Array {
  checkLength("values", values as ArrayLike<number>);
  if (typeof values[0] !== "object")
    return checkFinite("values", values as ArrayLike<number>, size * size, "a full square matrix");
  checkLength("values", values as ArrayLike<number>, size, "a row for each unknown");
  const flat = new Float64Array(size * size);
  for (let i = 0; i < size; i++)
    flat.set(checkFinite(`values[${i}]`, values[i] as ArrayLike<number>, size, "one for each unknown"), i * size);
  return flat;
}

/** The `MatrixBuilder`. `finish` makes a matrix of the sum. */
export class TripletBuilder<Matrix> {
  private rows = new Int32Array(0);
  private columns = new Int32Array(0);
  private values = new Float64Array(0);
  private waiting = 0;
  private summed: Required<CompressedRows> | undefined;

  constructor(
    private readonly shape: Shape,
    private readonly finish: (sum: Required<CompressedRows>) => Matrix,
  ) {}

  add(row: number, column: number, value: number): void {
    checkIndex("row", row, this.shape[0]);
    checkIndex("column", column, this.shape[1]);
    if (!Number.isFinite(value))
      throw invalidInput(
        `The value for row ${row} and column ${column} is ${describeValue(value)}, not a finite number.`,
      );
    this.reserve(1);
    this.push(row, column, value);
  }

  addElement(unknowns: Indices, values: ArrayLike<number> | readonly ArrayLike<number>[]): void {
    const indices = checkIndices("unknowns", unknowns, Math.min(...this.shape));
    const entries = checkElement(values, indices.length);
    this.reserve(entries.length);
    for (let i = 0, e = 0; i < indices.length; i++)
      for (let j = 0; j < indices.length; j++) this.push(indices[i], indices[j], entries[e++]);
  }

  build(): Matrix {
    return this.finish(this.sum());
  }

  private push(row: number, column: number, value: number): void {
    this.rows[this.waiting] = row;
    this.columns[this.waiting] = column;
    this.values[this.waiting++] = value;
  }

  private reserve(count: number): void {
    if (this.waiting + count <= this.values.length) return;
    if (this.waiting > Math.max(MOST_WAITING, this.summed?.values.length ?? 0)) this.sum();
    if (this.waiting + count <= this.values.length) return;
    const { rows, columns, values } = this;
    const capacity = Math.max(256, 2 * (this.waiting + count));
    (this.rows = new Int32Array(capacity)).set(rows);
    (this.columns = new Int32Array(capacity)).set(columns);
    (this.values = new Float64Array(capacity)).set(values);
  }

  private sum(): Required<CompressedRows> {
    const { shape, rows, columns, values, waiting, summed } = this;
    const added = compress(shape, rows.subarray(0, waiting), columns.subarray(0, waiting), values.subarray(0, waiting));
    this.waiting = 0;
    return (this.summed = summed ? sumOf(summed, added) : { ...added, shape });
  }
}
