// The factor that pivoting leaves, A = L D Uᵀ up to permutations, as a chain of fronts; and solves with it.
import { subtractColumns, subtractDots } from "../dense/columns";
import { addScaled, dot, gather, scatter } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { outputDoubles } from "../memory/scratch";
import { Front } from "./front";

const CHUNK_ENTRIES = 1 << 15;

/** L or U within one front: its unknowns, and the columns below the unit diagonal, packed one after the other. */
@unmanaged
class Trapezoid {
  unknowns: Ints;
  entries: Doubles;

  /** Column k of a front of `size` rows, indexed by row. It holds only the rows after k. */
  @inline
  column(size: i32, k: i32): Doubles {
    return this.entries.from(k * size - (((k + 1) * (k + 2)) >> 1));
  }
}

@unmanaged
class StoredFront {
  previous: StoredFront | null;
  next: StoredFront | null;
  size: i32;
  pivots: i32;
  inverses: Doubles;
  lower: Trapezoid;
  upper: Trapezoid;
}

@unmanaged
export class PivotedFactor {
  /** An unknown for which no pivot was found, or −1. */
  singular: i32;
  /** The negative eigenvalues of a symmetric matrix. */
  negatives: i32;
  widest: i32;
  first: StoredFront | null;
  last: StoredFront | null;
  /** What is left of the newest output. Delayed pivots make the total unknown beforehand. */
  spare: Doubles;
  spareEntries: i32;

  take(entries: i32): Doubles {
    if (entries > CHUNK_ENTRIES >> 2) return outputDoubles(entries);
    if (entries > this.spareEntries) this.spare = outputDoubles((this.spareEntries = CHUNK_ENTRIES));
    const taken = this.spare;
    this.spare = taken.from(entries);
    this.spareEntries -= entries;
    return taken;
  }

  storeTrapezoid(front: Front, unknowns: Ints, transposed: bool): Trapezoid {
    const size = front.size;
    const stored = changetype<Trapezoid>(this.take(1));
    stored.unknowns = changetype<Ints>(this.take((size + 1) >> 1));
    stored.unknowns.copyFrom(unknowns, size);
    let to = (stored.entries = this.take(front.done * size - ((front.done * (front.done + 1)) >> 1)));
    for (let k = 0; k < front.done; k++) {
      if (transposed) for (let j = k + 1; j < size; j++) to[j - k - 1] = front.entries[k + j * size];
      else to.copyFrom(front.column(k).from(k + 1), size - k - 1);
      to = to.from(size - k - 1);
    }
    return stored;
  }

  append(front: Front): void {
    const stored = changetype<StoredFront>(this.take(4));
    const last = this.last;
    if (last) last.next = stored;
    else this.first = stored;
    this.last = stored;
    this.widest = max(this.widest, front.size);
    stored.previous = last;
    stored.size = front.size;
    stored.pivots = front.done;
    stored.inverses = this.take(2 * front.done);
    stored.inverses.copyFrom(front.inverses, 2 * front.done);
    stored.lower = this.storeTrapezoid(front, front.rows, false);
    stored.upper = front.symmetric ? stored.lower : this.storeTrapezoid(front, front.columns, true);
  }
}

/** b ← D⁻¹L⁻¹b within one front. */
export function forward(front: StoredFront, lower: Trapezoid, b: Doubles, local: Doubles): void {
  const size = front.size;
  const inverses = front.inverses;
  gather(size, lower.unknowns, b, local);
  const grouped = front.pivots & ~3;
  for (let k = 0; k < grouped; k += 4) {
    const a = lower.column(size, k);
    const b = lower.column(size, k + 1);
    const c = lower.column(size, k + 2);
    const own = local.from(k);
    own[1] -= a[k + 1] * own[0];
    own[2] -= a[k + 2] * own[0] + b[k + 2] * own[1];
    own[3] -= a[k + 3] * own[0] + b[k + 3] * own[1] + c[k + 3] * own[2];
    subtractColumns(k + 4, size, a, b, c, lower.column(size, k + 3), own, 1, local);
  }
  for (let k = grouped; k < front.pivots; k++) {
    addScaled(size - k - 1, -local[k], lower.column(size, k).from(k + 1), local.from(k + 1));
  }
  for (let k = 0; k < front.pivots; k++) {
    const own = local[k];
    const coupling = inverses[2 * k + 1];
    local[k] *= inverses[2 * k];
    if (coupling == 0) continue;
    local[k] += coupling * local[k + 1];
    k++;
    local[k] = coupling * own + inverses[2 * k] * local[k];
  }
  scatter(size, lower.unknowns, local, b);
}

/** x ← U⁻ᵀb for the pivots of one front. */
export function backward(
  front: StoredFront,
  lower: Trapezoid,
  upper: Trapezoid,
  b: Doubles,
  x: Doubles,
  local: Doubles,
): void {
  const size = front.size;
  const pivots = front.pivots;
  gather(pivots, lower.unknowns, b, local);
  gather(size - pivots, upper.unknowns.from(pivots), x, local.from(pivots));
  const grouped = pivots & ~3;
  for (let k = pivots - 1; k >= grouped; k--) {
    local[k] -= dot(size - k - 1, upper.column(size, k).from(k + 1), local.from(k + 1));
  }
  for (let k = grouped - 4; k >= 0; k -= 4) {
    const a = upper.column(size, k);
    const b = upper.column(size, k + 1);
    const c = upper.column(size, k + 2);
    const own = local.from(k);
    subtractDots(k + 4, size, a, b, c, upper.column(size, k + 3), local, own);
    own[2] -= c[k + 3] * own[3];
    own[1] -= b[k + 2] * own[2] + b[k + 3] * own[3];
    own[0] -= a[k + 1] * own[1] + a[k + 2] * own[2] + a[k + 3] * own[3];
  }
  scatter(pivots, upper.unknowns, local, x);
}
