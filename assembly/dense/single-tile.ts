// The register tile in single precision. A strip's column is one vector, so two tiles are summed at a time.
import { Ints } from "../memory/arrays";
import { multiplyAddSingles } from "../simd";

function subtractColumn(column: usize, rowOffsets: Ints, adjacent: bool, entries: v128): void {
  const first = column + rowOffsets[0];
  if (adjacent) {
    v128.store(first, f32x4.sub(v128.load(first), entries));
    return;
  }
  store<f32>(first, load<f32>(first) - f32x4.extract_lane(entries, 0));
  let at = column + rowOffsets[1];
  store<f32>(at, load<f32>(at) - f32x4.extract_lane(entries, 1));
  at = column + rowOffsets[2];
  store<f32>(at, load<f32>(at) - f32x4.extract_lane(entries, 2));
  at = column + rowOffsets[3];
  store<f32>(at, load<f32>(at) - f32x4.extract_lane(entries, 3));
}

/** Lane l of the four sums holds the entries (l, l), (l, l^1), (l^2, l) and (l^2, l^1) of the tile. */
function subtractSums(s0: v128, s1: v128, s2: v128, s3: v128, target: usize, rows: Ints, columns: Ints): void {
  const nearEven = f32x4.shuffle(s0, s1, 0, 5, 2, 7);
  const nearOdd = f32x4.shuffle(s1, s0, 0, 5, 2, 7);
  const farEven = f32x4.shuffle(s2, s3, 0, 5, 2, 7);
  const farOdd = f32x4.shuffle(s3, s2, 0, 5, 2, 7);
  const adjacent = rows[3] == rows[0] + 12;
  subtractColumn(target + columns[0], rows, adjacent, f64x2.shuffle(nearEven, farEven, 0, 2));
  subtractColumn(target + columns[1], rows, adjacent, f64x2.shuffle(nearOdd, farOdd, 0, 2));
  subtractColumn(target + columns[2], rows, adjacent, f64x2.shuffle(farEven, nearEven, 1, 3));
  subtractColumn(target + columns[3], rows, adjacent, f64x2.shuffle(farOdd, nearOdd, 1, 3));
}

/** As `subtractTiles`. */
export function subtractSingleTiles(
  a: usize,
  b: usize,
  depth: i32,
  tiles: i32,
  target: usize,
  rowOffsets: Ints,
  columnOffsets: Ints,
): void {
  if (depth == 0) return;
  const bytes = <usize>depth * 16;
  const end = a + bytes;
  for (; tiles > 0; tiles -= 2, b += bytes, columnOffsets = columnOffsets.from(8)) {
    let left0 = f32x4.splat(0);
    let left1 = left0;
    let left2 = left0;
    let left3 = left0;
    let right0 = left0;
    let right1 = left0;
    let right2 = left0;
    let right3 = left0;
    // A last tile alone is summed twice. Four sums would wait for each other just as long.
    let next = tiles > 1 ? b + bytes : b;
    let k = a;
    do {
      const rows = v128.load(k);
      const left = v128.load(b);
      const right = v128.load(next);
      const turned = f32x4.shuffle(rows, rows, 2, 3, 0, 1);
      left0 = multiplyAddSingles(rows, left, left0);
      right0 = multiplyAddSingles(rows, right, right0);
      left2 = multiplyAddSingles(turned, left, left2);
      right2 = multiplyAddSingles(turned, right, right2);
      let swapped = f32x4.shuffle(left, left, 1, 0, 3, 2);
      left1 = multiplyAddSingles(rows, swapped, left1);
      left3 = multiplyAddSingles(turned, swapped, left3);
      swapped = f32x4.shuffle(right, right, 1, 0, 3, 2);
      right1 = multiplyAddSingles(rows, swapped, right1);
      right3 = multiplyAddSingles(turned, swapped, right3);
      k += 16;
      b += 16;
      next += 16;
    } while (k < end);
    subtractSums(left0, left1, left2, left3, target, rowOffsets, columnOffsets);
    if (tiles > 1) subtractSums(right0, right1, right2, right3, target, rowOffsets, columnOffsets.from(4));
  }
}
