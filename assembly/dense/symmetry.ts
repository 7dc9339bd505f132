import { Doubles } from "../memory/arrays";
import { loadLanes, sumLanes } from "../simd";

/** Σ|aᵢⱼ − aⱼᵢ| / Σ|aᵢⱼ| over the lower triangle of a square matrix. Not finite if any entry is not. */
export function asymmetry(size: i32, a: Doubles): f64 {
  let differences = f64x2.splat(0);
  let magnitudes = differences;
  for (let j = 0; j < size; j++) {
    // Pairs end at the last row, so the first may start one above the diagonal.
    for (let i = max(0, j - ((size - j) & 1)); i + 2 <= size; i += 2) {
      const pair = v128.load(a.at(i + j * size));
      const mirrored = loadLanes(a.at(j + i * size), a.at(j + (i + 1) * size));
      differences = f64x2.add(differences, f64x2.abs(f64x2.sub(pair, mirrored)));
      magnitudes = f64x2.add(magnitudes, f64x2.abs(pair));
    }
  }
  // An odd size leaves out the first column's last entry.
  const last = size & 1 ? a[size - 1] : 0;
  const difference = sumLanes(differences) + (size & 1 ? abs(last - a[(size - 1) * size]) : 0);
  return difference / (sumLanes(magnitudes) + abs(last) + f64.MIN_NORMAL_VALUE);
}
