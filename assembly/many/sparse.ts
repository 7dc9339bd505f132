// The product, the smoother and the transfers of multigrid, for a multivector.
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { Smoother } from "../multigrid/relax";
import { SingleBlocks } from "../multigrid/transfer";
import { multiplyAdd } from "../simd";
import { BlockMatrix } from "../sparse/matrix";
import { applyBlocks } from "./blocks";

const FIRST_COLUMN = changetype<Ints>(memory.data<i32>([0]));

function applyRow(
  a: BlockMatrix,
  row: i32,
  count: i32,
  scatter: bool,
  width: i32,
  own: Doubles,
  others: Doubles,
): void {
  const first = a.starts[row];
  applyBlocks<f64>(a.blockAt(first).at(0), a.block, a.block, a.columns.from(first), count, scatter, width, own, others);
}

function multiplyRow(a: BlockMatrix, row: i32, limit: i32, mirror: bool, width: i32, x: Doubles, y: Doubles): void {
  const columns = a.columns.from(a.starts[row]);
  const own = row * a.block * width;
  let count = a.starts[row + 1] - a.starts[row];
  while (count > 0 && columns[count - 1] >= limit) count--;
  applyRow(a, row, count, false, width, y.from(own), x);
  if (mirror && count > 0) applyRow(a, row, count - <i32>(columns[count - 1] == row), true, width, x.from(own), y);
}

/**
 * Y ← Y + AX, over the block rows from `first` on and the block columns below `limit`. With `mirror`, each block left
 * of the diagonal also acts as its transpose.
 */
export function addManyProducts(
  a: BlockMatrix,
  first: i32,
  limit: i32,
  mirror: bool,
  width: i32,
  x: Doubles,
  y: Doubles,
): void {
  for (let row = first; row < a.rows; row++) multiplyRow(a, row, limit, mirror, width, x, y);
}

function relaxRow(smoother: Smoother, row: i32, width: i32, t: Doubles, x: Doubles, solved: Doubles): void {
  const lower = smoother.lower;
  const size = lower.block;
  const length = size * width;
  const count = lower.starts[row + 1] - 1 - lower.starts[row];
  const factor = smoother.factors[row];
  const rest = t.from(row * length);
  const own = x.from(row * length);
  applyRow(lower, row, count, false, width, rest, x);
  const inverse = smoother.inverses.at(row * size * size);
  const kept = f64x2.splat(1 - factor);
  const moved = f64x2.splat(size == 1 ? -factor * load<f64>(inverse) : -factor);
  for (let i = 0; i < length; i += 2) {
    const pair = v128.load(rest.at(i));
    const old = f64x2.mul(kept, v128.load(own.at(i)));
    v128.store(rest.at(i), f64x2.mul(kept, pair));
    v128.store(own.at(i), size == 1 ? multiplyAdd(moved, pair, old) : old);
    v128.store(solved.at(i), f64x2.mul(moved, pair));
  }
  if (size > 1) applyBlocks<f64>(inverse, size, size, FIRST_COLUMN, 1, false, width, own, solved);
  applyRow(lower, row, count, true, width, own, t);
}

/** The sweep of `relax`, for the right-hand sides −T. With that sign, all its products add. */
export function relaxMany(smoother: Smoother, backward: bool, width: i32, t: Doubles, x: Doubles): void {
  const mark = scratchMark();
  const solved = scratchDoubles(smoother.lower.block * width);
  const owned = smoother.owned;
  for (let k = 0; k < owned; k++) relaxRow(smoother, backward ? owned - 1 - k : k, width, t, x, solved);
  scratchRelease(mark);
}

function transferRow(p: SingleBlocks, row: i32, restrict: bool, width: i32, fine: Doubles, coarse: Doubles): void {
  const first = p.starts[row];
  const count = p.starts[row + 1] - first;
  const blocks = p.values.at(first * p.height * p.width);
  const own = fine.from(row * p.height * width);
  applyBlocks<f32>(blocks, p.height, p.width, p.columns.from(first), count, restrict, width, own, coarse);
}

/** As `transfer`. */
export function transferMany(
  p: SingleBlocks,
  rows: i32,
  restrict: bool,
  width: i32,
  fine: Doubles,
  coarse: Doubles,
): void {
  for (let row = 0; row < rows; row++) transferRow(p, row, restrict, width, fine, coarse);
}
