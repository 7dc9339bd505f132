// What sine transforms leave of a grid problem: for each mode i the matrix tridiag(−1, diagonal[i], −1) across the
// layers. Entry i of layer l is at i + l·width, so that neighbouring modes share a vector.
import { addScaled, multiplyEntries } from "../dense/vector";
import { Doubles } from "../memory/arrays";
import { multiplyAdd, multiplyAddOne } from "../simd";

function nextPivots(width: i32, diagonal: Doubles, previous: Doubles, inverses: Doubles): void {
  const one = f64x2.splat(1);
  let i = 0;
  for (; i + 2 <= width; i += 2) {
    v128.store(inverses.at(i), f64x2.div(one, f64x2.sub(v128.load(diagonal.at(i)), v128.load(previous.at(i)))));
  }
  if (i < width) inverses[i] = 1 / (diagonal[i] - previous[i]);
}

/** Fills the zeroed `inverses` with those of the pivots. */
export function factorModes(width: i32, layers: i32, diagonal: Doubles, inverses: Doubles): void {
  for (let l = 0; l < layers; l++)
    nextPivots(width, diagonal, inverses.from(max(l - 1, 0) * width), inverses.from(l * width));
}

/** x ← x + factors∘neighbour. */
function eliminate(width: i32, factors: Doubles, neighbour: Doubles, x: Doubles): void {
  let i = 0;
  for (; i + 2 <= width; i += 2) {
    v128.store(x.at(i), multiplyAdd(v128.load(factors.at(i)), v128.load(neighbour.at(i)), v128.load(x.at(i))));
  }
  if (i < width) x[i] = multiplyAddOne(factors[i], neighbour[i], x[i]);
}

export function solveModes(width: i32, layers: i32, inverses: Doubles, x: Doubles): void {
  for (let at = 0, last = (layers - 1) * width; at <= last; at += width) {
    if (at > 0) addScaled(width, 1, x.from(at - width), x.from(at));
    multiplyEntries(width, inverses.from(at), x.from(at), x.from(at));
  }
  for (let at = (layers - 2) * width; at >= 0; at -= width)
    eliminate(width, inverses.from(at), x.from(at + width), x.from(at));
}
