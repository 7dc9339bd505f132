// Partial factorization of a dense front with threshold pivoting: F = L D Uᵀ on the columns that can be eliminated
// stably, and the Schur complement on the rest. Duff and Reid, ACM Trans. Math. Softw. 9, 1983.
import { subtractColumns } from "../dense/columns";
import { addProduct } from "../dense/product";
import { addScaled, combine, largestMagnitude, scale } from "../dense/vector";
import { Doubles, Ints, Pointer } from "../memory/arrays";

/** Updates wait until this many pivots can go through the dense product together. */
export const PIVOT_BATCH = 64;
/** A pivot must be at least this fraction of its column. */
const THRESHOLD = 0.05;
/** The matrix is equilibrated, so a smaller pivot is rounding noise. */
const NOISE = 1e-15;

function swap<T>(array: Pointer<T>, first: i32, second: i32, count: i32 = 1, step: i32 = 0, otherStep: i32 = 0): void {
  for (; count > 0; count--, first += step, second += otherStep) {
    const value = array[first];
    array[first] = array[second];
    array[second] = value;
  }
}

@unmanaged
export class Front {
  /** Then only the lower triangle is held, and U is L. */
  symmetric: bool;
  size: i32;
  /** The leading rows and columns that are fully summed, and those among them that are eliminated. */
  summed: i32;
  done: i32;
  /** Column-major. L replaces the eliminated columns, and Uᵀ the eliminated rows, both without their unit diagonal. */
  entries: Doubles;
  rows: Ints;
  columns: Ints;
  /** Two numbers for each pivot: the diagonal of D⁻¹, and the entry below it. */
  inverses: Doubles;
  negatives: i32;
  /** U D for the pivots from `applied` on, whose update is pending, and two spare columns. */
  pending: Doubles;
  applied: i32;

  @inline
  column(index: i32): Doubles {
    return this.entries.from(index * this.size);
  }

  @inline
  pendingColumn(pivot: i32): Doubles {
    return this.pending.from((pivot - this.applied) * this.size);
  }

  /** target ← a column of the Schur complement, from row `done` on. */
  fetchColumn(index: i32, target: Doubles): void {
    const size = this.size;
    const done = this.done;
    const top = this.symmetric ? index : done;
    for (let i = done; i < top; i++) target[i] = this.entries[index + i * size];
    target.from(top).copyFrom(this.column(index).from(top), size - top);
    this.subtractPending(done, done, this.column(this.applied), this.pending.from(index), target);
  }

  /** From row `first` on, target ← target − Σ columnₖ · rowₖ over the pending pivots k before `end`. */
  subtractPending(end: i32, first: i32, columns: Doubles, row: Doubles, target: Doubles): void {
    const size = this.size;
    const count = end - this.applied;
    let k = 0;
    for (; k + 4 <= count; k += 4) {
      const a = columns.from(k * size);
      subtractColumns(
        first,
        size,
        a,
        a.from(size),
        a.from(2 * size),
        a.from(3 * size),
        row.from(k * size),
        size,
        target,
      );
    }
    for (; k < count; k++) addScaled(size - first, -row[k * size], columns.from(k * size + first), target.from(first));
  }

  /** The fully summed row with the largest entry of a column. */
  largestSummed(column: Doubles): i32 {
    let best = this.done;
    for (let i = best + 1; i < this.summed; i++) if (abs(column[i]) > abs(column[best])) best = i;
    return best;
  }

  largestOutside(column: Doubles, first: i32, second: i32): f64 {
    const firstValue = column[first];
    const secondValue = column[second];
    column[first] = column[second] = 0;
    const largest = largestMagnitude(this.size - this.done, column.from(this.done));
    column[second] = secondValue;
    column[first] = firstValue;
    return largest;
  }

  /** Exchanges the rows and columns `low` < `high` of a symmetric front. */
  interchange(low: i32, high: i32): void {
    if (low == high) return;
    const size = this.size;
    const entries = this.entries;
    swap(entries, low, high, low, size, size);
    swap(entries, low + low * size, high + high * size);
    swap(entries, low + 1 + low * size, high + (low + 1) * size, high - low - 1, 1, size);
    swap(entries, high + 1 + low * size, high + 1 + high * size, size - high - 1, 1, 1);
    swap(this.pending, low, high, this.done - this.applied + 2, size, size);
    swap(this.rows, low, high);
    swap(this.columns, low, high);
  }

  acceptSingle(column: Doubles): void {
    const k = this.done++;
    this.inverses[2 * k] = 1 / column[k];
    this.inverses[2 * k + 1] = 0;
    this.negatives += <i32>(column[k] < 0);
    scale(this.size - k - 1, 1 / column[k], column.from(k + 1), this.column(k).from(k + 1));
  }

  /** Takes the candidate as a pivot by itself, or together with its largest partner, if either is stable. */
  trySymmetric(candidate: i32): bool {
    const k = this.done;
    const first = this.pendingColumn(k);
    const second = this.pendingColumn(k + 1);
    this.fetchColumn(candidate, first);
    const a = first[candidate];
    if (abs(a) > NOISE && abs(a) >= THRESHOLD * this.largestOutside(first, candidate, candidate)) {
      this.interchange(k, candidate);
      this.acceptSingle(first);
      return true;
    }
    first[candidate] = 0;
    const partner = this.largestSummed(first);
    const b = first[partner];
    first[candidate] = a;
    if (b == 0) return false;
    this.fetchColumn(partner, second);
    const c = second[partner];
    const determinant = a * c - b * b;
    const firstRest = this.largestOutside(first, candidate, partner);
    const secondRest = this.largestOutside(second, candidate, partner);
    const growth = max(abs(c) * firstRest + abs(b) * secondRest, abs(b) * firstRest + abs(a) * secondRest);
    const largest = max(abs(b), max(abs(a), abs(c)));
    // A determinant that comes from cancellation is inexact, and then the partner serves better alone.
    if (!(abs(determinant) > max(max(NOISE * largest, 0.5 * b * b), THRESHOLD * growth))) return false;

    this.interchange(k, candidate);
    this.interchange(k + 1, partner == k ? candidate : partner);
    const inverse = this.inverses.from(2 * k);
    inverse[0] = c / determinant;
    inverse[1] = -b / determinant;
    inverse[2] = a / determinant;
    inverse[3] = 0;
    this.negatives += determinant < 0 ? 1 : a < 0 ? 2 : 0;
    const below = (this.done = k + 2);
    const rest = this.size - below;
    this.column(k)[k + 1] = 0;
    combine(rest, inverse[0], first.from(below), inverse[1], second.from(below), this.column(k).from(below));
    combine(rest, inverse[1], first.from(below), inverse[2], second.from(below), this.column(k + 1).from(below));
    return true;
  }

  /** Takes a pivot from the candidate column, on the diagonal if that is stable. */
  tryUnsymmetric(candidate: i32): bool {
    const k = this.done;
    const size = this.size;
    const entries = this.entries;
    const upper = this.pendingColumn(k);
    const lower = this.pendingColumn(k + 1);
    this.fetchColumn(candidate, lower);
    const least = max(NOISE, THRESHOLD * largestMagnitude(size - k, lower.from(k)));
    const row = abs(lower[candidate]) >= least ? candidate : this.largestSummed(lower);
    if (!(abs(lower[row]) >= least)) return false;
    if (candidate != k) {
      swap(entries, k * size, candidate * size, size, 1, 1);
      swap(this.pending, k, candidate, k - this.applied, size, size);
      swap(this.columns, k, candidate);
    }
    if (row != k) {
      swap(entries, k, row, size, size, size);
      swap(lower, k, row);
      swap(this.rows, k, row);
    }
    this.acceptSingle(lower);
    for (let j = k + 1; j < size; j++) upper[j] = entries[k + j * size];
    this.subtractPending(k, k + 1, this.pending, this.column(this.applied).from(k), upper);
    for (let j = k + 1, inverse = this.inverses[2 * k]; j < size; j++) entries[k + j * size] = upper[j] * inverse;
    return true;
  }

  /** F ← F − L (U D)ᵀ for the pending pivots. */
  applyPending(): void {
    const size = this.size;
    const depth = this.done - this.applied;
    // Block columns leave most of a symmetric front's upper triangle out.
    const width = this.symmetric ? 64 : size;
    for (let j = this.done; j < size && depth > 0; j += width) {
      const top = this.symmetric ? j : this.done;
      const lower = this.column(this.applied).from(top);
      const target = this.column(j).from(top);
      const count = min(width, size - j);
      addProduct(size - top, count, depth, -1, lower, size, false, this.pending.from(j), size, true, target, size);
    }
    this.applied = this.done;
  }

  /** Tries the fully summed columns in turn from `candidate` on, until none that is left has a stable pivot. */
  eliminate(candidate: i32): void {
    this.done = this.applied = 0;
    for (let failures = 0; failures < this.summed - this.done; candidate++) {
      if (candidate < this.done || candidate >= this.summed) candidate = this.done;
      const accepted = this.symmetric ? this.trySymmetric(candidate) : this.tryUnsymmetric(candidate);
      failures = accepted ? 0 : failures + 1;
      if (this.done - this.applied >= PIVOT_BATCH) this.applyPending();
    }
    this.applyPending();
  }
}
