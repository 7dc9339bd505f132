// Smoothing a prolongator, and applying one.
import { dot, scale } from "../dense/vector";
import { Doubles, Ints, Singles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { loadPair, multiplyAdd, sumLanes } from "../simd";
import { applyBlock } from "../sparse/block-row";
import { BlockMatrix } from "../sparse/matrix";
import { addSparseProduct } from "../sparse/product";
import { addBlockProduct, Blocks, multiplyBlocks, WHOLE } from "./blocks";

const RUN = 256;
/** The spectral radius is a local matter, so so many entries of the matrix tell it well enough. */
const SAMPLED_ENTRIES = 1 << 16;
const POWER_STEPS = 10;
/** Smoothing leaves out the entries of a scalar row that are below this share of its largest. */
const NEGLIGIBLE = 0.05;

/** About the largest eigenvalue of D⁻¹A, by the power method on the leading rows. */
function spectralRadius(a: BlockMatrix, owned: i32, inverses: Doubles): f64 {
  const size = a.block;
  let rows = min(owned, 200);
  while (rows < owned && a.starts[rows] * size * size < SAMPLED_ENTRIES) rows++;
  const length = rows * size;
  const x = scratchDoubles(length + 1);
  const y = scratchDoubles(length);
  for (let i = 0; i < length; i++) y[i] = <f64>((i * i * 0x9e3779b1 + i * 0x7f4a7c15) >> 8);
  let radius: f64 = 1;
  for (let step = 0; step < POWER_STEPS; step++) {
    for (let row = 0; row < rows; row++) {
      applyBlock(size, inverses.from(row * size * size), y.from(row * size), x.from(row * size));
    }
    const mass = dot(length, x, y);
    if (!(mass > 0)) break;
    scale(length, 1 / sqrt(mass), x, x);
    y.clear(length);
    addSparseProduct(a, 0, rows, rows, 1, x, y);
    radius = dot(length, x, y);
  }
  return max(radius, 1);
}

/** Moves the negligible entries of a scalar row onto its diagonal. */
function lumpRow(a: BlockMatrix, row: i32): void {
  const values = a.values;
  let diagonal = 0;
  let largest: f64 = 0;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    if (a.columns[e] == row) diagonal = e;
    else if (abs(values[e]) > largest) largest = abs(values[e]);
  }
  let lumped = values[diagonal];
  values[diagonal] = 0;
  for (let e = a.starts[row], end = a.starts[row + 1]; e < end; e++) {
    if (abs(values[e]) >= NEGLIGIBLE * largest) continue;
    lumped += values[e];
    values[e] = 0;
  }
  values[diagonal] = lumped == 0 ? f64.MIN_NORMAL_VALUE : lumped;
}

/** Turns a row of AT into one of T − ωD⁻¹AT. */
function finishRow(product: Blocks, row: i32, tentative: Blocks, omega: f64, inverse: Doubles, spare: Doubles): void {
  const height = product.height;
  const area = height * product.width;
  const own = tentative.starts[row];
  const column = own < tentative.starts[row + 1] ? tentative.columns[own] : -1;
  for (let e = product.starts[row], end = product.starts[row + 1]; e < end; e++) {
    const block = product.blockAt(e);
    const matches = product.columns[e] == column;
    if (area == 1) block[0] = (matches ? tentative.values[own] : 0) - omega * inverse[0] * block[0];
    else {
      for (let i = 0; i < area; i++) {
        spare[i] = block[i];
        block[i] = matches ? tentative.blockAt(own)[i] : 0;
      }
      addBlockProduct(height, height, product.width, -omega, inverse, spare, block);
    }
  }
}

/**
 * Outputs the `owned` rows of (I − ωD⁻¹A) T, where ω is `damping` over the spectral radius. T has at most one block in
 * a row, and `inverses` are those of the diagonal blocks. Column k becomes `toGlobal[k]`. Spoils A.
 */
export function smoothProlongator(
  a: BlockMatrix,
  owned: i32,
  inverses: Doubles,
  damping: f64,
  tentative: Blocks,
  columnCount: i32,
  toGlobal: Ints,
): void {
  const mark = scratchMark();
  const omega = damping / spectralRadius(a, owned, inverses);
  if (a.block * tentative.width == 1) for (let row = 0; row < owned; row++) lumpRow(a, row);
  const product = multiplyBlocks(Blocks.leftFactor(a, owned), tentative, columnCount, WHOLE);
  const spare = scratchDoubles(a.block * tentative.width);
  for (let row = 0; row < owned; row++)
    finishRow(product, row, tentative, omega, inverses.from(row * a.block * a.block), spare);
  for (let e = 0; e < product.starts[owned]; e++) product.columns[e] = toGlobal[product.columns[e]];
  product.output();
  scratchRelease(mark);
}

function transferScalars(p: Blocks, first: i32, last: i32, restrict: bool, fine: Doubles, coarse: Doubles): void {
  const starts = p.starts;
  const columns = p.columns;
  const values = changetype<Singles>(p.values);
  for (let row = first; row < last; row++) {
    let own = fine[row];
    const end = starts[row + 1];
    if (restrict) for (let e = starts[row]; e < end; e++) coarse[columns[e]] += <f64>values[e] * own;
    else {
      for (let e = starts[row]; e < end; e++) own += <f64>values[e] * coarse[columns[e]];
      fine[row] = own;
    }
  }
}

function prolongRow(p: Blocks, row: i32, fine: Doubles, coarse: Doubles): void {
  const width = p.width;
  const area = p.height * width;
  const columns = p.columns;
  const first = p.starts[row];
  const end = p.starts[row + 1];
  for (let i = 0; i < p.height; i++) {
    let pairs = f64x2.splat(0);
    let odd: f64 = 0;
    for (
      let e = first, line = changetype<Singles>(p.values).from(first * area + i * width);
      e < end;
      e++, line = line.from(area)
    ) {
      const source = coarse.from(columns[e] * width);
      let j = 0;
      for (; j + 6 <= width; j += 6) {
        let part = f64x2.mul(loadPair<f32>(line.at(j)), v128.load(source.at(j)));
        part = multiplyAdd(loadPair<f32>(line.at(j) + 8), v128.load(source.at(j), 16), part);
        pairs = f64x2.add(pairs, multiplyAdd(loadPair<f32>(line.at(j) + 16), v128.load(source.at(j), 32), part));
      }
      for (; j < width; j++) odd += <f64>line[j] * source[j];
    }
    fine[i] += sumLanes(pairs) + odd;
  }
}

function restrictRow(p: Blocks, row: i32, fine: Doubles, coarse: Doubles): void {
  const height = p.height;
  const width = p.width;
  for (let e = p.starts[row], end = p.starts[row + 1]; e < end; e++) {
    const block = changetype<Singles>(p.values).from(e * height * width);
    const target = coarse.from(p.columns[e] * width);
    let j = 0;
    for (; j + 6 <= width; j += 6) {
      let first = v128.load(target.at(j));
      let second = v128.load(target.at(j), 16);
      let third = v128.load(target.at(j), 32);
      for (let i = 0, line = block.at(j); i < height; i++, line += (<usize>width) << 2) {
        const factor = v128.load64_splat(fine.at(i));
        first = multiplyAdd(loadPair<f32>(line), factor, first);
        second = multiplyAdd(loadPair<f32>(line + 8), factor, second);
        third = multiplyAdd(loadPair<f32>(line + 16), factor, third);
      }
      v128.store(target.at(j), first);
      v128.store(target.at(j), second, 16);
      v128.store(target.at(j), third, 32);
    }
    for (; j < width; j++) for (let i = 0; i < height; i++) target[j] += <f64>block[i * width + j] * fine[i];
  }
}

/** fine ← fine + P·coarse, or with `restrict` coarse ← coarse + Pᵀ·fine, for the leading rows of a single-precision P. */
export function transfer(p: Blocks, rows: i32, restrict: bool, fine: Doubles, coarse: Doubles): void {
  if (p.height * p.width == 1) {
    for (let row = 0; row < rows; row += RUN) transferScalars(p, row, min(rows, row + RUN), restrict, fine, coarse);
  } else if (restrict) for (let row = 0; row < rows; row++) restrictRow(p, row, fine.from(row * p.height), coarse);
  else for (let row = 0; row < rows; row++) prolongRow(p, row, fine.from(row * p.height), coarse);
}
