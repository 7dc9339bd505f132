// What an assembled matrix shows of itself: symmetry, rows that prescribe a value, and nodes.
import type { Csr } from "../linear/formats.js";
import { sequence } from "../linear/lists.js";
import { diagonalOf, transposeOf } from "../linear/matrix-algebra.js";
import { SYMMETRY_TOLERANCE } from "./elements.js";
import { samePattern } from "./pattern.js";

/** A sentence on the first entry that differs from its mirror image by more than rounding, outside the `ignored` rows and columns. */
export function findAsymmetry(matrix: Csr, ignored?: Uint8Array, tolerance = SYMMETRY_TOLERANCE): string | undefined {
  const { size, rowStarts, columns, values } = matrix;
  let diagonal: Float64Array | undefined;
  /** Each row's first entry left of the diagonal that has not been met yet. */
  const cursors = rowStarts.slice(0, size);
  let found: string | undefined;
  const compare = (i: number, j: number, value: number, mirrored: number): void => {
    diagonal ??= diagonalOf(matrix);
    const scale = Math.abs(mirrored) + Math.sqrt(Math.abs(diagonal[i])) * Math.sqrt(Math.abs(diagonal[j]));
    if (Math.abs(value - mirrored) <= tolerance * scale) return;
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

/** For one pattern, a test of symmetry that is quicker than `findAsymmetry` and passes no more than that does. */
export function symmetryTest(pattern: Csr): (values: Float64Array) => boolean {
  const { size, rowStarts, columns } = pattern;
  const numbered = { size, rowStarts, columns, values: Float64Array.from(sequence(columns.length)) };
  const transposed = transposeOf(numbered);
  if (!samePattern(pattern, transposed)) return () => false;
  const [mirrors, diagonals] = [transposed.values, diagonalOf(numbered)].map((places) => Int32Array.from(places));
  if (diagonals.some((e, i) => columns[e] !== i || e < rowStarts[i])) return () => false;
  return (values) => {
    for (let i = 0; i < size; i++) {
      for (let e = rowStarts[i], end = diagonals[i]; e < end; e++) {
        const difference = values[e] - values[mirrors[e]];
        if (difference === 0) continue;
        const scale = Math.sqrt(Math.abs(values[end])) * Math.sqrt(Math.abs(values[diagonals[columns[e]]]));
        if (!(Math.abs(difference) <= SYMMETRY_TOLERANCE * scale)) return false;
      }
    }
    return true;
  };
}

export function isEmptyRow({ rowStarts, values }: Csr, row: number): boolean {
  return values.subarray(rowStarts[row], rowStarts[row + 1]).every((value) => value === 0);
}

/** Whether a row has a positive diagonal, and other entries too. */
export function isCoupledAndPositive({ rowStarts, columns, values }: Csr, row: number): boolean {
  let [positive, coupled] = [false, false];
  for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) {
    if (columns[e] === row) positive = values[e] > 0;
    else coupled ||= values[e] !== 0;
  }
  return positive && coupled;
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

const [SAMPLED_NODES, NESTED_SAMPLE] = [200, 30];
/** Whole blocks may hold this many times the entries, where a host has dropped its zeros. */
const MOST_FILL = 1.4;

/** The k-th of a sample of indices below `count`, spread evenly however long the sample is. */
export function sampleAt(k: number, count: number): number {
  return Math.floor(((k * 0.618034) % 1) * count);
}

/** Whether many nodes have their neighbours among those of two others, as the mid-side nodes of second-order elements do. */
export function hasNestedNodes({ size, rowStarts, columns }: Csr, block: number): boolean {
  const near = (node: number): Int32Array => columns.subarray(rowStarts[node * block], rowStarts[(node + 1) * block]);
  const nodesNear = (node: number): Set<number> => new Set(near(node).map((column) => column / block));
  let count = 0;
  for (let k = 0; k < NESTED_SAMPLE; k++) {
    const node = sampleAt(k, size / block);
    const [own, { length }] = [[...nodesNear(node)], near(node)];
    const larger = own.filter((other) => near(other).length > length).sort((a, b) => near(b).length - near(a).length);
    const holders = larger
      .slice(0, 12)
      .map(nodesNear)
      .filter((theirs) => own.every((other) => theirs.has(other)));
    count += Number(holders.length >= 2);
  }
  return 3 * count > NESTED_SAMPLE;
}

/** The unknowns at each node, judging by how well square blocks fit the pattern. */
export function guessUnknownsPerNode({ size, rowStarts, columns }: Csr): number {
  let best = { block: 1, fill: MOST_FILL };
  for (const block of [6, 4, 3, 2].filter((block) => size % block === 0 && size >= 20 * block)) {
    const nodes = size / block;
    const lastSeen = new Int32Array(nodes);
    let [entries, blocks] = [0, 0];
    for (let k = 0; k < Math.min(nodes, SAMPLED_NODES); k++) {
      const row = block * (nodes > SAMPLED_NODES ? sampleAt(k, nodes) : k);
      for (let e = rowStarts[row]; e < rowStarts[row + block]; e++, entries++) {
        const node = (columns[e] / block) | 0;
        if (lastSeen[node] <= k) blocks++;
        lastSeen[node] = k + 1;
      }
    }
    const fill = (blocks * block ** 2) / entries;
    if (fill < 0.97 * best.fill) best = { block, fill };
  }
  return best.block;
}
