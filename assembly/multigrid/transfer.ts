// Applying a prolongator, and its transpose.
import { Doubles, Ints, Singles } from "../memory/arrays";
import { ROW_RUN } from "../runs";
import { loadPair, multiplyAdd, sumLanes, sumPairs } from "../simd";

/** Compressed rows of row-major blocks, in single precision. */
@unmanaged
export class SingleBlocks {
  height: i32;
  width: i32;
  starts: Ints;
  columns: Ints;
  values: Singles;
}

function transferScalars(p: SingleBlocks, first: i32, last: i32, restrict: bool, fine: Doubles, coarse: Doubles): void {
  const starts = p.starts;
  const columns = p.columns;
  const values = p.values;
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

/** Blocks of 3 × 3 take solids from first order to second. */
function prolongTriples(p: SingleBlocks, first: i32, last: i32, fine: Doubles, coarse: Doubles): void {
  const starts = p.starts;
  const columns = p.columns;
  let block = p.values.at(9 * starts[first]);
  for (let row = first; row < last; row++) {
    let top = f64x2.splat(0);
    let middle = top;
    let bottom = top;
    let right = top;
    let corner: f64 = 0;
    for (let e = starts[row], end = starts[row + 1]; e < end; e++, block += 36) {
      const source = coarse.at(3 * columns[e]);
      const pair = v128.load(source);
      const third = v128.load64_splat(source, 16);
      top = multiplyAdd(loadPair<f32>(block), pair, top);
      middle = multiplyAdd(loadPair<f32>(block + 12), pair, middle);
      bottom = multiplyAdd(loadPair<f32>(block + 24), pair, bottom);
      const column = v128.load32_lane(block, v128.load32_zero(block, 8), 1, 20);
      right = multiplyAdd(f64x2.promote_low_f32x4(column), third, right);
      corner += <f64>load<f32>(block, 32) * f64x2.extract_lane(third, 0);
    }
    const target = fine.at(3 * row);
    v128.store(target, f64x2.add(v128.load(target), f64x2.add(sumPairs(top, middle), right)));
    fine[3 * row + 2] += sumLanes(bottom) + corner;
  }
}

function restrictTriples(p: SingleBlocks, first: i32, last: i32, fine: Doubles, coarse: Doubles): void {
  const starts = p.starts;
  const columns = p.columns;
  let block = p.values.from(9 * starts[first]);
  for (let row = first; row < last; row++) {
    const own = fine.from(3 * row);
    const x = v128.load64_splat(own.at(0));
    const y = v128.load64_splat(own.at(1));
    const z = v128.load64_splat(own.at(2));
    for (let e = starts[row], end = starts[row + 1]; e < end; e++, block = block.from(9)) {
      const target = coarse.from(3 * columns[e]);
      let pair = multiplyAdd(loadPair<f32>(block.at(0)), x, v128.load(target.at(0)));
      pair = multiplyAdd(loadPair<f32>(block.at(3)), y, pair);
      v128.store(target.at(0), multiplyAdd(loadPair<f32>(block.at(6)), z, pair));
      const upper = <f64>block[2] * f64x2.extract_lane(x, 0) + <f64>block[5] * f64x2.extract_lane(y, 0);
      target[2] += upper + <f64>block[8] * f64x2.extract_lane(z, 0);
    }
  }
}

function prolongRow(p: SingleBlocks, row: i32, fine: Doubles, coarse: Doubles): void {
  const width = p.width;
  const area = p.height * width;
  const columns = p.columns;
  const first = p.starts[row];
  const end = p.starts[row + 1];
  for (let i = 0; i < p.height; i++) {
    let pairs = f64x2.splat(0);
    let odd: f64 = 0;
    for (let e = first, line = p.values.from(first * area + i * width); e < end; e++, line = line.from(area)) {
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

function restrictRow(p: SingleBlocks, row: i32, fine: Doubles, coarse: Doubles): void {
  const height = p.height;
  const width = p.width;
  for (let e = p.starts[row], end = p.starts[row + 1]; e < end; e++) {
    const block = p.values.from(e * height * width);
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
export function transfer(p: SingleBlocks, rows: i32, restrict: bool, fine: Doubles, coarse: Doubles): void {
  if (p.height * p.width == 1) {
    for (let row = 0; row < rows; row += ROW_RUN)
      transferScalars(p, row, min(rows, row + ROW_RUN), restrict, fine, coarse);
  } else if (p.height == 3 && p.width == 3) {
    for (let row = 0; row < rows; row += ROW_RUN) {
      if (restrict) restrictTriples(p, row, min(rows, row + ROW_RUN), fine, coarse);
      else prolongTriples(p, row, min(rows, row + ROW_RUN), fine, coarse);
    }
  } else if (restrict) for (let row = 0; row < rows; row++) restrictRow(p, row, fine.from(row * p.height), coarse);
  else for (let row = 0; row < rows; row++) prolongRow(p, row, fine.from(row * p.height), coarse);
}
