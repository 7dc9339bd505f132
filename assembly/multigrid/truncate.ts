// Dropping the small blocks of a row of a prolongator P. What they gave to the fine modes B = P·R moves to the row's own
// aggregate, so P keeps the modes. R has an upper triangular, row-major block for each aggregate.
import { addScaled, dot } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchRecord } from "../memory/scratch";
import { multiplyAdd } from "../simd";

/** image ← row·R. */
function timesTriangle(width: i32, row: Doubles, r: Doubles, image: Doubles): void {
  for (let j = 0; j < width; j += 2) {
    let pair = f64x2.splat(0);
    for (let k = 0, end = min(j + 2, width); k < end; k++)
      pair = multiplyAdd(v128.load64_splat(row.at(k)), v128.load(r.at(k * width + j)), pair);
    v128.store(image.at(j), pair);
  }
}

@unmanaged
export class Truncation {
  height: i32;
  width: i32;
  /** A block is small if each of its rows gives less than this fraction of that row of B. */
  fraction: f64;
  /** R for the `count` aggregates of this shard, whose columns start at `first`. Blocks of other shards' are kept. */
  modes: Doubles;
  first: i32;
  count: i32;
  limits: Doubles;
  given: Doubles;
  moved: Doubles;

  static inScratch(height: i32, width: i32, fraction: f64, modes: Doubles, first: i32, count: i32): Truncation {
    const truncation = scratchRecord<Truncation>();
    truncation.height = height;
    truncation.width = width;
    truncation.fraction = fraction;
    truncation.modes = modes;
    truncation.first = first;
    truncation.count = count;
    truncation.limits = scratchDoubles(height);
    truncation.given = scratchDoubles(height * width + 1);
    truncation.moved = scratchDoubles(height * width);
    return truncation;
  }

  /** `tentative` is the row's block of T, on the column `own`. Returns how many of the `length` entries are left. */
  applyToScalars(own: i32, tentative: f64, length: i32, columns: Ints, values: Doubles): i32 {
    const modes = this.modes.from(-this.first);
    const limit = this.fraction * abs(tentative * modes[own]);
    let moved: f64 = 0;
    let kept = 0;
    let place = 0;
    for (let k = 0; k < length; k++) {
      const column = columns[k];
      const isOther = (<i32>(<u32>(column - this.first) < <u32>this.count)) & (<i32>(column != own));
      const given = values[k] * modes[select(column, own, isOther)];
      const dropped = isOther & (<i32>(abs(given) < limit));
      moved += given * <f64>dropped;
      place = select(kept, place, column == own);
      columns[kept] = column;
      values[kept] = values[k];
      kept += 1 - dropped;
    }
    if (kept < length) values[place] += moved / modes[own];
    return kept;
  }

  /** The same for row-major blocks. */
  apply(own: i32, tentative: Doubles, length: i32, columns: Ints, values: Doubles): i32 {
    const width = this.width;
    const area = this.height * width;
    const r = this.modes.from((own - this.first) * width * width);
    for (let j = 0; j < width; j++) if (r[j * (width + 1)] == 0) return length;
    for (let i = 0; i < this.height; i++) {
      timesTriangle(width, tentative.from(i * width), r, this.given);
      this.limits[i] = this.fraction * this.fraction * dot(width, this.given, this.given);
    }
    this.moved.fill(0, area);
    let place = 0;
    let dropped: u64 = 0;
    for (let k = 0; k < length; k++) {
      if (columns[k] == own) place = k;
      else if (k < 64 && this.isSmall(columns[k] - this.first, values.from(k * area))) {
        addScaled(area, 1, this.given, this.moved);
        dropped |= u64(1) << k;
      }
    }
    if (!dropped || !this.divideMoved(r, tentative)) return length;
    addScaled(area, 1, this.moved, values.from(place * area));
    let kept = 0;
    for (let k = 0; k < length; k++) {
      if (k < 64 && (dropped >> k) & 1) continue;
      if (kept < k) values.from(kept * area).copyFrom(values.from(k * area), area);
      columns[kept++] = columns[k];
    }
    return kept;
  }

  /** If so, `given` has what the block gives to B. */
  private isSmall(aggregate: i32, block: Doubles): bool {
    if (<u32>aggregate >= <u32>this.count) return false;
    const width = this.width;
    for (let i = 0; i < this.height; i++) {
      const given = this.given.from(i * width);
      timesTriangle(width, block.from(i * width), this.modes.from(aggregate * width * width), given);
      if (dot(width, given, given) > this.limits[i]) return false;
    }
    return true;
  }

  /** moved ← moved·R⁻¹. False if that outweighs the block of T, as where the modes nearly coincide on the aggregate. */
  private divideMoved(r: Doubles, tentative: Doubles): bool {
    const width = this.width;
    for (let i = 0, row = this.moved; i < this.height; i++, row = row.from(width)) {
      for (let j = 0; j < width; j++) {
        row[j] /= r[j * (width + 1)];
        for (let k = j + 1; k < width; k++) row[k] -= row[j] * r[j * width + k];
      }
    }
    const area = this.height * width;
    return dot(area, this.moved, this.moved) <= dot(area, tentative, tentative);
  }
}
