// What the values of a matrix show of their own rounding, and whether the constants are free within it.
import { sequence } from "../linear/lists.js";
import type { Csr } from "../linear/sparse-matrix.js";
import { entryOf, inStoredBatches } from "./elements.js";
import { type ElementSet, FIXED, type Problem } from "./problem.js";
import { sampleAt } from "./structure.js";

const SAMPLES = 256;
/** Fewer digits than this are taken for exact numbers, such as those of a stencil. */
const FEWEST_ROUNDED = 6;
/** What assembly leaves of double precision, and what single precision has. */
export const [FULL_DIGITS, SINGLE_DIGITS] = [14, 7];
/** Row sums below this fraction of their entries are zero. */
export const ZERO_SUM = 2e-15;
/** A row sum above this fraction of its entries is no rounding of any file. */
const PLAINLY_HELD = 1e-5;

function digitsOf(value: number): number {
  return value.toExponential().replace(/^-|\.|e.*/g, "").length;
}

/** The significant digits to which the entries seem to have been rounded, as by a file. */
export function storedDigits({ source }: Problem): number {
  if ("elements" in source && source.elements.cellKinds) return FULL_DIGITS;
  const values = "elements" in source ? source.elements.values : (source.summands[0]?.matrix.values ?? []);
  const distinct = new Set<number>();
  const count = Math.min(SAMPLES, values.length);
  for (let k = 0; k < count; k++) distinct.add(Math.abs(values[count < SAMPLES ? k : sampleAt(k, values.length)]));
  // Small multiples of a power of two are exact in any format.
  const sample = [...distinct].filter(
    (value) => value > 0 && (value / 2 ** (Math.floor(Math.log2(value)) - 12)) % 1 > 0,
  );
  if (sample.length === 0) return FULL_DIGITS;
  const digits = sample.map(digitsOf);
  const most = Math.max(...digits);
  if (most >= FULL_DIGITS) return sample.every((value) => Math.fround(value) === value) ? SINGLE_DIGITS : FULL_DIGITS;
  const isRounded = most >= FEWEST_ROUNDED && 2 * digits.filter((own) => own >= most - 1).length >= digits.length;
  return isRounded ? most : FULL_DIGITS;
}

function matrixDefect({ size, rowStarts, values }: Csr, isPart: boolean): number {
  let defect = 0;
  for (let row = 0; row < size && defect <= PLAINLY_HELD; row++) {
    let [sum, magnitude] = [0, 0];
    for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) {
      sum += values[e];
      magnitude += Math.abs(values[e]);
    }
    if (magnitude > 0) defect = Math.max(defect, Math.abs(sum) / magnitude);
    else if (!isPart) return Infinity;
  }
  return defect;
}

function elementDefect(set: ElementSet, block: number): number {
  const { starts, valueStarts } = set;
  let defect = 0;
  for (let e = 0; e < valueStarts.length && defect <= PLAINLY_HELD; e++) {
    if (e > 0 && valueStarts[e] === valueStarts[e - 1]) continue;
    const size = (starts[e + 1] - starts[e]) * block;
    for (let i = 0; i < size; i++) {
      let [sum, magnitude] = [0, 0];
      for (let j = 0; j < size; j++) {
        const entry = entryOf(set, block, e, i, j);
        sum += entry;
        magnitude += Math.abs(entry);
      }
      if (magnitude !== 0) defect = Math.max(defect, Math.abs(sum) / magnitude);
    }
  }
  return defect;
}

/**
 * The largest row sum, as a fraction of the row's entries. The search ends at the first row that is plainly held. An
 * empty row is no free constant, unless the problem is one rank's part and another rank has that row.
 */
export function rowSumDefect({ source, block, status }: Problem, isPart = false): number {
  if (status.includes(FIXED)) return Infinity;
  if ("elements" in source) {
    let defect = 0;
    for (const batch of inStoredBatches(source.elements, sequence(source.elements.valueStarts.length), block))
      if ((defect = Math.max(defect, elementDefect(batch, block))) > PLAINLY_HELD) break;
    return defect;
  }
  return source.summands.reduce(
    (most, { matrix }) => (most > PLAINLY_HELD ? most : Math.max(most, matrixDefect(matrix, isPart))),
    0,
  );
}
