// A matching of rows to columns with the largest product of entries, by shortest augmenting paths
// (Duff and Koster, SIAM J. Matrix Anal. Appl. 22, 2001).
import { Ints } from "../memory/arrays";
import { scratchInts, scratchMark, scratchRecord, scratchRelease, unsetInts, zeroInts } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { Queue } from "./queue";

/** The leading bits of a double are a logarithm, to 1/16 of an octave; and sums of them are exact. */
function logarithm(value: f64): i32 {
  return <i32>(reinterpret<u64>(abs(value)) >> 48);
}

@unmanaged
class Matcher {
  matrix: BlockMatrix;
  rowOf: Ints;
  columnOf: Ints;
  /** The cost of an entry is rowPrice + columnPrice − logarithm: never negative, and zero where matched. */
  rowPrices: Ints;
  columnPrices: Ints;
  /** Per column, within one search: its distance or −1, and the row that it was reached from. */
  distances: Ints;
  sources: Ints;
  reached: Ints;
  reachedCount: i32;
  /** The nearest unmatched column so far, or −1. */
  goal: i32;
  queue: Queue;

  relax(row: i32, base: i32): void {
    const matrix = this.matrix;
    const distances = this.distances;
    for (let e = matrix.starts[row]; e < matrix.starts[row + 1]; e++) {
      const column = matrix.columns[e];
      const distance = base + this.rowPrices[row] + this.columnPrices[column] - logarithm(matrix.values[e]);
      if (matrix.values[e] == 0 || <u32>distance >= <u32>distances[column]) continue;
      if (distances[column] < 0) this.reached[this.reachedCount++] = column;
      distances[column] = distance;
      this.sources[column] = row;
      if (this.rowOf[column] >= 0) this.queue.put(column, -distance);
      else if (this.goal < 0 || distance < distances[this.goal]) this.goal = column;
    }
  }

  augment(start: i32): bool {
    const distances = this.distances;
    this.goal = -1;
    this.reachedCount = 0;
    this.relax(start, 0);
    while (this.queue.count > 0) {
      const column = this.queue.pop();
      if (this.goal >= 0 && distances[column] >= distances[this.goal]) break;
      this.relax(this.rowOf[column], distances[column]);
    }
    this.queue.clear();
    if (this.goal < 0) return false;
    const length = distances[this.goal];
    this.rowPrices[start] -= length;
    for (let k = 0; k < this.reachedCount; k++) {
      const column = this.reached[k];
      const slack = length - distances[column];
      distances[column] = -1;
      if (slack <= 0) continue;
      this.columnPrices[column] += slack;
      this.rowPrices[this.rowOf[column]] -= slack;
    }
    for (let column = this.goal; column >= 0;) {
      const row = (this.rowOf[column] = this.sources[column]);
      const freed = this.columnOf[row];
      this.columnOf[row] = column;
      column = freed;
    }
    return true;
  }
}

/** Fills in the row of each column of a scalar matrix. Returns a row that cannot be matched, or −1. */
export function matchRows(matrix: BlockMatrix, rowOf: Ints): i32 {
  const mark = scratchMark();
  const size = matrix.rows;
  const matcher = scratchRecord<Matcher>();
  matcher.matrix = matrix;
  matcher.rowOf = rowOf;
  matcher.columnOf = unsetInts(size);
  matcher.rowPrices = zeroInts(size);
  matcher.columnPrices = zeroInts(size);
  matcher.distances = unsetInts(size);
  matcher.sources = scratchInts(size);
  matcher.reached = scratchInts(size);
  matcher.queue = Queue.inScratch(size);
  rowOf.fill(-1, size);
  let unmatched = -1;
  for (let row = 0; row < size && unmatched < 0; row++) {
    for (let e = matrix.starts[row]; e < matrix.starts[row + 1]; e++) {
      matcher.rowPrices[row] = max(matcher.rowPrices[row], logarithm(matrix.values[e]));
    }
    if (!matcher.augment(row)) unmatched = row;
  }
  scratchRelease(mark);
  return unmatched;
}
