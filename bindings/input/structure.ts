// What an assembled matrix shows of itself: symmetry, rows that prescribe a value, and nodes.
import { diagonalOf } from "../linear/matrix-algebra.js";
import type { Csr } from "../linear/sparse-matrix.js";
import { SYMMETRY_TOLERANCE } from "./elements.js";

export { diagonalOf };

/** A sentence on the first entry that differs from its mirror image by more than rounding, outside the `ignored` rows and columns. */
export function findAsymmetry(matrix: Csr, ignored?: Uint8Array): string | undefined {
  const { size, rowStarts, columns, values } = matrix;
  const roots = diagonalOf(matrix).map((entry) => Math.sqrt(Math.abs(entry)));
  /** Each row's first entry left of the diagonal that has not been met yet. */
  const cursors = rowStarts.slice(0, size);
  let found: string | undefined;
  const compare = (i: number, j: number, value: number, mirrored: number): void => {
    if (Math.abs(value - mirrored) <= SYMMETRY_TOLERANCE * (Math.abs(mirrored) + roots[i] * roots[j])) return;
    if (!ignored?.[i] && !ignored?.[j]) found ??= `Entry (${i}, ${j}) is ${value}, but (${j}, ${i}) is ${mirrored}.`;
  };
  const passUnmatched = (row: number, before: number): number => {
    let e = cursors[row];
    for (; e < rowStarts[row + 1] && columns[e] < before; e++) compare(row, columns[e], values[e], 0);
    return e;
  };
  const checkRow = (i: number): void => {
    for (let e = passUnmatched(i, i); e < rowStarts[i + 1]; e++) {
      const j = columns[e];
      const at = passUnmatched(j, i);
      const present = at < rowStarts[j + 1] && columns[at] === i;
      cursors[j] = present ? at + 1 : at;
      if (j > i && (!present || values[at] !== values[e])) compare(i, j, values[e], present ? values[at] : 0);
    }
  };
  for (let i = 0; i < size && !found; i++) checkRow(i);
  return found;
}

export function isEmptyRow({ rowStarts, values }: Csr, row: number): boolean {
  return values.subarray(rowStarts[row], rowStarts[row + 1]).every((value) => value === 0);
}

/** Marks the rows that have nothing but a diagonal entry. */
export function prescribingRows({ size, rowStarts, columns, values }: Csr): Uint8Array {
  return new Uint8Array(size).map((_, i) => {
    let diagonal = 0;
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) {
      if (values[e] === 0) continue;
      if (columns[e] !== i) return 0;
      diagonal = 1;
    }
    return diagonal;
  });
}

const SAMPLED_NODES = 200;
/** Whole blocks may hold this many times the entries, where a host has dropped its zeros. */
const MOST_FILL = 1.4;

/** The unknowns at each node, judging by how well square blocks fit the pattern. */
export function guessUnknownsPerNode({ size, rowStarts, columns }: Csr): number {
  let best = { block: 1, fill: MOST_FILL };
  for (const block of [6, 4, 3, 2].filter((block) => size % block === 0 && size >= 20 * block)) {
    let [entries, blocks] = [0, 0];
    for (let k = 0; k < SAMPLED_NODES; k++) {
      const row = block * Math.floor(((k * 0.618034) % 1) * (size / block));
      const own = columns.subarray(rowStarts[row], rowStarts[row + block]);
      entries += own.length;
      blocks += new Set(own.map((column) => column / block)).size;
    }
    const fill = (blocks * block ** 2) / entries;
    if (fill < 0.97 * best.fill) best = { block, fill };
  }
  return best.block;
}
