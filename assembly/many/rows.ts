// Moving the rows of a multivector.
import { addScaled } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { ROW_RUN } from "../runs";
import { loadLanes } from "../simd";

function copyRow(width: i32, from: usize, to: usize): void {
  for (const end = from + 8 * width; from < end; from += 16, to += 16) v128.store(to, v128.load(from));
}

/** Row i of Y ← row indices[i] of X. */
export function gatherRows(count: i32, indices: Ints, width: i32, x: Doubles, y: Doubles): void {
  for (let i = 0; i < count; i++) copyRow(width, x.at(indices[i] * width), y.at(i * width));
}

/** Row i of X goes to row indices[i] of Y, or is added to it. */
export function scatterRows(count: i32, indices: Ints, width: i32, add: bool, x: Doubles, y: Doubles): void {
  for (let i = 0; i < count; i++) {
    if (add) addScaled(width, 1, x.from(i * width), y.from(indices[i] * width));
    else copyRow(width, x.at(i * width), y.at(indices[i] * width));
  }
}

function interleavePair(rows: i32, first: usize, second: usize, split: bool, pair: usize, pitch: usize): void {
  for (const end = first + 8 * rows; first < end; first += 8, second += 8, pair += pitch) {
    if (split) {
      const both = v128.load(pair);
      v128.store64_lane(second, both, 1);
      v128.store64_lane(first, both, 0);
    } else v128.store(pair, loadLanes(first, second));
  }
}

/** Joins the vectors at `width` addresses into X, or with `split` the reverse. */
export function interleave(rows: i32, width: i32, addresses: Ints, split: bool, x: Doubles): void {
  for (let i = 0; i < rows; i += ROW_RUN) {
    for (let j = 0; j < width; j += 2) {
      const first = <usize>addresses[j] + 8 * i;
      const second = <usize>addresses[j + 1] + 8 * i;
      interleavePair(min(ROW_RUN, rows - i), first, second, split, x.at(i * width + j), 8 * width);
    }
  }
}
