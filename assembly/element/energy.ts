import { addScaled } from "../dense/vector";
import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";

/** matrix ← matrix + weight·BᵀCB, for the `count` rows of B, each of `size` entries. */
export function addEnergy(count: i32, size: i32, weight: f64, tensor: Doubles, rows: Doubles, matrix: Doubles): void {
  const mark = scratchMark();
  const stress = scratchDoubles(size);
  for (let p = 0; p < count; p++) {
    stress.clear(size);
    for (let q = 0; q < count; q++) addScaled(size, weight * tensor[p * count + q], rows.from(q * size), stress);
    for (let i = 0; i < size; i++)
      if (rows[p * size + i] != 0) addScaled(size, rows[p * size + i], stress, matrix.from(i * size));
  }
  scratchRelease(mark);
}
