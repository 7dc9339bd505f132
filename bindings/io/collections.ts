// What the readers of meshes collect into, before they know how much there is.
import type { Scanner } from "./scanner.js";

/** The capacity of a Map. */
const MOST_OUTLIERS = 2 ** 24 - 1;

/** The array itself if it has so many entries, or else a copy that does, with room to grow. */
export function withRoom<Items extends Int32Array | Float64Array>(items: Items, length: number): Items {
  if (length <= items.length) return items;
  const grown = new (items.constructor as new (length: number) => Items)(Math.max(length, 2 * items.length));
  grown.set(items);
  return grown;
}

export class IntegerList {
  items: Int32Array;
  length = 0;

  constructor(capacity = 16) {
    this.items = new Int32Array(capacity);
  }

  get view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.items = withRoom(this.items, this.length + 1);
    this.items[this.length++] = value;
  }

  append(values: Int32Array, offset = 0): void {
    const items = (this.items = withRoom(this.items, this.length + values.length));
    if (offset === 0) items.set(values, this.length);
    else for (let i = 0, at = this.length; i < values.length; i++) items[at + i] = values[i] + offset;
    this.length += values.length;
  }

  /** In ascending order, each once. */
  distinct(): Int32Array {
    const sorted = this.items.slice(0, this.length);
    let rising = 1;
    while (rising < sorted.length && sorted[rising - 1] < sorted[rising]) rising++;
    if (rising >= sorted.length) return sorted;
    return sorted.sort().filter((value, i) => i === 0 || value !== sorted[i - 1]);
  }
}

/** From a file's numbers of nodes or elements to ours, which count from 0. */
export class Numbering {
  size = 0;
  /** The file's numbers are nearly always dense, so most go in an array (as index + 1), and only outliers in the map. */
  private dense = new Int32Array();
  private denseLimit = 0;
  private outliers = new Map<number, number>();

  /** What a copy takes, in numbers. */
  get weight(): number {
    return this.dense.length + 4 * this.outliers.size;
  }

  /** Allows for so many more numbers. */
  expect(count: number): void {
    this.denseLimit += 2 * count + 1;
  }

  /** Our index, or -1. */
  find(number: number): number {
    const index = number >= 0 && number < this.dense.length ? this.dense[number] - 1 : -1;
    return index >= 0 ? index : (this.outliers.get(number) ?? -1);
  }

  add(number: number, index: number, source: Pick<Scanner, "error">): void {
    if (number >= 0 && number < this.denseLimit) (this.dense = withRoom(this.dense, number + 1))[number] = index + 1;
    else if (this.outliers.size < MOST_OUTLIERS) this.outliers.set(number, index);
    else throw source.error(`more than ${MOST_OUTLIERS} numbers lie far apart. Renumber the mesh.`);
    this.size++;
  }

  /** Every pair of the file's number and our index. */
  *entries(): Generator<[number: number, index: number]> {
    for (const [number, stored] of this.dense.entries()) if (stored > 0) yield [number, stored - 1];
    yield* this.outliers;
  }

  /** Writes the file's number at each of our indices. */
  invert(numbers: Float64Array): void {
    this.dense.forEach((stored, number) => stored > 0 && (numbers[stored - 1] = number));
    for (const [number, index] of this.outliers) numbers[index] = number;
  }

  copy(): Numbering {
    return Object.assign(new Numbering(), this, { dense: this.dense.slice(), outliers: new Map(this.outliers) });
  }
}
