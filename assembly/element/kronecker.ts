import { addProduct } from "../dense/product";
import { Doubles } from "../memory/arrays";
import { scratchMark, scratchRelease, zeroDoubles } from "../memory/scratch";

/** matrix ← Σ Mₖ ⊗ Sₖ over `count` `shared` matrices of `nodes` rows and `blocks` of `size` rows, all row-major. */
export function sumKronecker(
  count: i32,
  nodes: i32,
  size: i32,
  shared: Doubles,
  blocks: Doubles,
  matrix: Doubles,
): void {
  const mark = scratchMark();
  const pairs = nodes * nodes;
  const sums = zeroDoubles(pairs * size * size);
  addProduct(pairs, size * size, count, 1, shared, pairs, false, blocks, size * size, true, sums, pairs);
  for (let a = 0; a < nodes; a++) {
    for (let i = 0; i < size; i++, matrix = matrix.from(nodes * size)) {
      for (let j = 0; j < size; j++) {
        const line = sums.from((i * size + j) * pairs + a * nodes);
        for (let b = 0; b < nodes; b++) matrix[b * size + j] = line[b];
      }
    }
  }
  scratchRelease(mark);
}
