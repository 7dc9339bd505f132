// Products of multivectors with each other and with small row-major matrices. Here widths are multiples of four.
import { Doubles, Ints } from "../memory/arrays";
import { loadLanes, multiplyAdd, multiplySubtract } from "../simd";

/** So many rows of each multivector stay in the first cache. */
const CHUNK = 64;

function addQuad(address: usize, left: v128, right: v128): void {
  v128.store(address, f64x2.add(v128.load(address), left));
  v128.store(address, f64x2.add(v128.load(address, 16), right), 16);
}

/** C ← C + AB for up to four `rows` of four columns. The steps of A down and across, and those of B and C down, are bytes. */
function addTile(
  rows: i32,
  depth: i32,
  a: usize,
  down: usize,
  across: usize,
  b: usize,
  bDown: usize,
  c: usize,
  cDown: usize,
): void {
  const second = rows > 1 ? down : 0;
  const third = rows > 2 ? 2 * down : 0;
  const fourth = rows > 3 ? 3 * down : 0;
  let left0 = f64x2.splat(0);
  let right0 = left0;
  let left1 = left0;
  let right1 = left0;
  let left2 = left0;
  let right2 = left0;
  let left3 = left0;
  let right3 = left0;
  for (const end = b + bDown * depth; b < end; a += across, b += bDown) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load64_splat(a);
    left0 = multiplyAdd(factor, left, left0);
    right0 = multiplyAdd(factor, right, right0);
    factor = v128.load64_splat(a + second);
    left1 = multiplyAdd(factor, left, left1);
    right1 = multiplyAdd(factor, right, right1);
    factor = v128.load64_splat(a + third);
    left2 = multiplyAdd(factor, left, left2);
    right2 = multiplyAdd(factor, right, right2);
    factor = v128.load64_splat(a + fourth);
    left3 = multiplyAdd(factor, left, left3);
    right3 = multiplyAdd(factor, right, right3);
  }
  addQuad(c, left0, right0);
  if (rows > 1) addQuad(c + cDown, left1, right1);
  if (rows > 2) addQuad(c + 2 * cDown, left2, right2);
  if (rows > 3) addQuad(c + 3 * cDown, left3, right3);
}

function addChunkGram(rows: i32, xWidth: i32, x: Doubles, yWidth: i32, y: Doubles, gram: Doubles): void {
  for (let i = 0; i < xWidth; i += 4)
    for (let j = 0; j < yWidth; j += 4)
      addTile(4, rows, x.at(i), 8, 8 * xWidth, y.at(j), 8 * yWidth, gram.at(i * yWidth + j), 8 * yWidth);
}

/** G ← G + XᵀY. */
export function addGram(rows: i32, xWidth: i32, x: Doubles, yWidth: i32, y: Doubles, gram: Doubles): void {
  for (let k = 0; k < rows; k += CHUNK)
    addChunkGram(min(CHUNK, rows - k), xWidth, x.from(k * xWidth), yWidth, y.from(k * yWidth), gram);
}

function combineRows(rows: i32, xWidth: i32, x: Doubles, factors: Doubles, yWidth: i32, y: Doubles): void {
  for (let j = 0; j < yWidth; j += 4)
    addTile(rows, xWidth, x.at(0), 8 * xWidth, 8, factors.at(j), 8 * yWidth, y.at(j), 8 * yWidth);
}

/** Y ← Y + XF. */
export function combineVectors(rows: i32, xWidth: i32, x: Doubles, factors: Doubles, yWidth: i32, y: Doubles): void {
  for (let i = 0; i < rows; i += 4)
    combineRows(min(4, rows - i), xWidth, x.from(i * xWidth), factors, yWidth, y.from(i * yWidth));
}

function residualPair(
  rows: i32,
  width: i32,
  stiff: Doubles,
  heavy: Doubles,
  values: Doubles,
  chosen: Ints,
  r: usize,
  pitch: usize,
): void {
  const first = chosen[0];
  const second = chosen[1];
  const pair = loadLanes(values.at(first), values.at(second));
  for (let i = 0; i < rows; i++, r += pitch, stiff = stiff.from(width), heavy = heavy.from(width)) {
    const inertia = loadLanes(heavy.at(first), heavy.at(second));
    v128.store(r, multiplySubtract(pair, inertia, loadLanes(stiff.at(first), stiff.at(second))));
  }
}

/** R ← the `count` chosen vectors of KX − MXΛ. */
export function pickResiduals(
  rows: i32,
  width: i32,
  stiff: Doubles,
  heavy: Doubles,
  values: Doubles,
  count: i32,
  chosen: Ints,
  r: Doubles,
): void {
  for (let k = 0; k < rows; k += CHUNK) {
    const at = k * width;
    for (let j = 0; j < count; j += 2)
      residualPair(
        min(CHUNK, rows - k),
        width,
        stiff.from(at),
        heavy.from(at),
        values,
        chosen.from(j),
        r.at(k * count + j),
        8 * count,
      );
  }
}

function measureTwo(
  rows: i32,
  pitch: usize,
  x: usize,
  stiff: usize,
  heavy: usize,
  values: v128,
  diagonal: Doubles,
  sums: usize,
): void {
  let residuals = f64x2.splat(0);
  let inertias = residuals;
  let sizes = residuals;
  for (let i = 0, at: usize = 0; i < rows; i++, at += pitch) {
    const scale = abs(diagonal[i]);
    const weight = f64x2.splat(scale > 0 ? 1 / scale : 0);
    const own = v128.load(x + at);
    const inertia = v128.load(heavy + at);
    const residual = multiplySubtract(values, inertia, v128.load(stiff + at));
    residuals = multiplyAdd(f64x2.mul(weight, residual), residual, residuals);
    inertias = multiplyAdd(f64x2.mul(weight, inertia), inertia, inertias);
    sizes = multiplyAdd(f64x2.mul(f64x2.splat(scale), own), own, sizes);
  }
  v128.store(sums, f64x2.add(v128.load(sums), residuals));
  v128.store(sums + pitch, f64x2.add(v128.load(sums + pitch), inertias));
  v128.store(sums + 2 * pitch, f64x2.add(v128.load(sums + 2 * pitch), sizes));
}

/** Adds to three rows of `sums` the squares of ‖Kx − λMx‖ and ‖Mx‖ in the norm of D⁻¹, and of ‖x‖ in that of D. */
export function measurePairs(
  rows: i32,
  width: i32,
  x: Doubles,
  stiff: Doubles,
  heavy: Doubles,
  values: Doubles,
  diagonal: Doubles,
  sums: Doubles,
): void {
  for (let k = 0; k < rows; k += CHUNK) {
    for (let j = 0, at = k * width; j < width; j += 2, at += 2) {
      const pair = v128.load(values.at(j));
      measureTwo(
        min(CHUNK, rows - k),
        8 * width,
        x.at(at),
        stiff.at(at),
        heavy.at(at),
        pair,
        diagonal.from(k),
        sums.at(j),
      );
    }
  }
}
