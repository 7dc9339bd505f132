// One row of a block matrix against a multivector. Each entry is loaded once for all vectors.
import { Doubles, Ints } from "../memory/arrays";
import { multiplyAdd } from "../simd";

function splat<T>(address: usize): v128 {
  if (sizeof<T>() == 4) return f64x2.splat(<f64>load<f32>(address));
  return v128.load64_splat(address);
}

/**
 * Three rows of the target gain a 3 × 3 tile times three rows of the source, for each of `count` tiles that lie `step`
 * bytes apart. A side moves by its pitch times the tile's column. Rows have `bytes` bytes.
 */
function addTiles<T>(
  tile: usize,
  step: usize,
  down: usize,
  across: usize,
  columns: Ints,
  count: i32,
  source: usize,
  sourcePitch: usize,
  target: usize,
  targetPitch: usize,
  bytes: usize,
): void {
  const twice = 2 * bytes;
  for (let e = 0; e < count; e++, tile += step) {
    const a00 = splat<T>(tile);
    const a01 = splat<T>(tile + across);
    const a02 = splat<T>(tile + 2 * across);
    const a10 = splat<T>(tile + down);
    const a11 = splat<T>(tile + down + across);
    const a12 = splat<T>(tile + down + 2 * across);
    const a20 = splat<T>(tile + 2 * down);
    const a21 = splat<T>(tile + 2 * down + across);
    const a22 = splat<T>(tile + 2 * down + 2 * across);
    let x = source + sourcePitch * columns[e];
    let y = target + targetPitch * columns[e];
    const end = x + bytes;
    do {
      const x0 = v128.load(x);
      const x1 = v128.load(x + bytes);
      const x2 = v128.load(x + twice);
      v128.store(y, f64x2.add(v128.load(y), multiplyAdd(a02, x2, multiplyAdd(a01, x1, f64x2.mul(a00, x0)))));
      const y1 = y + bytes;
      v128.store(y1, f64x2.add(v128.load(y1), multiplyAdd(a12, x2, multiplyAdd(a11, x1, f64x2.mul(a10, x0)))));
      const y2 = y + twice;
      v128.store(y2, f64x2.add(v128.load(y2), multiplyAdd(a22, x2, multiplyAdd(a21, x1, f64x2.mul(a20, x0)))));
      x += 16;
      y += 16;
    } while (x < end);
  }
}

function addTo(address: usize, pair: v128): void {
  v128.store(address, f64x2.add(v128.load(address), pair));
}

/** One row gains Σ aₑ · (the row at x + pitch · columns[e]). The sums of twelve vectors, or of four, stay in registers. */
function gatherEntries<T>(
  entries: usize,
  step: usize,
  columns: Ints,
  count: i32,
  x: usize,
  pitch: usize,
  sum: usize,
  bytes: usize,
): void {
  const zero = f64x2.splat(0);
  const end = sum + bytes;
  for (; sum + 96 <= end; sum += 96, x += 96) {
    let s0 = zero;
    let s1 = zero;
    let s2 = zero;
    let s3 = zero;
    let s4 = zero;
    let s5 = zero;
    for (let e = 0, entry = entries; e < count; e++, entry += step) {
      const a = splat<T>(entry);
      const row = x + pitch * columns[e];
      s0 = multiplyAdd(a, v128.load(row), s0);
      s1 = multiplyAdd(a, v128.load(row, 16), s1);
      s2 = multiplyAdd(a, v128.load(row, 32), s2);
      s3 = multiplyAdd(a, v128.load(row, 48), s3);
      s4 = multiplyAdd(a, v128.load(row, 64), s4);
      s5 = multiplyAdd(a, v128.load(row, 80), s5);
    }
    addTo(sum, s0);
    addTo(sum + 16, s1);
    addTo(sum + 32, s2);
    addTo(sum + 48, s3);
    addTo(sum + 64, s4);
    addTo(sum + 80, s5);
  }
  for (; sum < end; sum += 32, x += 32) {
    // A last single pair is summed twice, and stored once.
    const next: usize = sum + 16 < end ? 16 : 0;
    let s0 = zero;
    let s1 = zero;
    for (let e = 0, entry = entries; e < count; e++, entry += step) {
      const a = splat<T>(entry);
      const row = x + pitch * columns[e];
      s0 = multiplyAdd(a, v128.load(row), s0);
      s1 = multiplyAdd(a, v128.load(row + next), s1);
    }
    addTo(sum, s0);
    if (next) addTo(sum + 16, s1);
  }
}

/** The row at y + pitch · columns[e] gains aₑ times one row. */
function scatterEntries<T>(
  entry: usize,
  step: usize,
  columns: Ints,
  count: i32,
  y: usize,
  pitch: usize,
  own: usize,
  bytes: usize,
): void {
  for (let e = 0; e < count; e++, entry += step) {
    const a = splat<T>(entry);
    for (let from = own, to = y + pitch * columns[e]; from < own + bytes; from += 16, to += 16)
      v128.store(to, multiplyAdd(a, v128.load(from), v128.load(to)));
  }
}

/**
 * For `count` consecutive blocks Bₑ of `height` × `depth` entries: own ← own + Σ Bₑ · others[columns[e]], or with
 * `scatter` others[columns[e]] ← others[columns[e]] + Bₑᵀ · own. Single-precision blocks are row-major, others column-major.
 */
export function applyBlocks<T>(
  blocks: usize,
  height: i32,
  depth: i32,
  columns: Ints,
  count: i32,
  scatter: bool,
  width: i32,
  own: Doubles,
  others: Doubles,
): void {
  const down: usize = sizeof<T>() == 4 ? 4 * depth : 8;
  const across: usize = sizeof<T>() == 4 ? 4 : 8 * height;
  const step: usize = sizeof<T>() * height * depth;
  const bytes: usize = 8 * width;
  const pitch = bytes * depth;
  const side = height % 3 == 0 && depth % 3 == 0 ? 3 : 1;
  for (let i = 0; i < height; i += side) {
    for (let j = 0; j < depth; j += side) {
      const first = blocks + down * i + across * j;
      const near = own.at(i * width);
      const far = others.at(j * width);
      if (side == 3) {
        if (scatter) addTiles<T>(first, step, across, down, columns, count, near, 0, far, pitch, bytes);
        else addTiles<T>(first, step, down, across, columns, count, far, pitch, near, 0, bytes);
      } else if (scatter) scatterEntries<T>(first, step, columns, count, far, pitch, near, bytes);
      else gatherEntries<T>(first, step, columns, count, far, pitch, near, bytes);
    }
  }
}
