// Products with a problem's matrix that concern only a few nodes, such as those at its supports.
import type { Csr } from "../linear/sparse-matrix.js";
import { inStoredBatches, storedElements } from "./elements.js";
import { type ElementSet, type Problem, summedMatrix } from "./problem.js";

/** 1 for the node of each of some unknowns. */
export function markNodes(unknowns: Int32Array, block: number, size: number): Uint8Array {
  const marks = new Uint8Array(size / block);
  for (let k = 0; k < unknowns.length; k++) marks[Math.floor(unknowns[k] / block)] = 1;
  return marks;
}

/** The elements that have a marked node. */
export function elementsAt({ starts, nodes }: ElementSet, marks: Uint8Array): Int32Array {
  const found: number[] = [];
  for (let k = 0, e = 0; k < nodes.length; k++) {
    if (!marks[nodes[k]]) continue;
    while (starts[e + 1] <= k) e++;
    found.push(e);
    k = starts[e + 1] - 1;
  }
  return Int32Array.from(found);
}

/** y ← y + Kx for one element, in the rows of the `wanted` nodes. */
function addElementProduct(
  set: ElementSet,
  block: number,
  e: number,
  x: Float64Array,
  y: Float64Array,
  wanted?: Uint8Array,
): void {
  const { starts, nodes, values, termMatrices } = set;
  const [first, count, start] = [starts[e], starts[e + 1] - starts[e], set.valueStarts[e]];
  const [scale, terms] = [set.scales?.[e] ?? 1, set.terms?.[e] ?? 0];
  for (let a = 0; a < count; a++) {
    if (wanted && !wanted[nodes[first + a]]) continue;
    for (let i = 0; i < block; i++) {
      let sum = 0;
      for (let b = 0; b < count; b++) {
        const at = nodes[first + b] * block;
        if (terms === 0)
          for (let j = 0; j < block; j++) sum += values[start + ((a * block + i) * count + b) * block + j] * x[at + j];
        for (let k = 0; k < terms; k++) {
          const factor = termMatrices![(k * count + a) * count + b];
          for (let j = 0; j < block; j++) sum += factor * values[start + (k * block + i) * block + j] * x[at + j];
        }
      }
      y[nodes[first + a] * block + i] += scale * sum;
    }
  }
}

function rowProduct({ rowStarts, columns, values }: Csr, row: number, x: Float64Array): number {
  let sum = 0;
  for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++) sum += values[e] * x[columns[e]];
  return sum;
}

/** Ax. For elements it is quick only if most of x is 0. */
export function sparseProduct(problem: Problem, x: Float64Array): Float64Array {
  const { source, size, block } = problem;
  const y = new Float64Array(size);
  if ("elements" in source) {
    const marks = new Uint8Array(size / block);
    for (let i = 0; i < size; i++) if (x[i] !== 0) marks[Math.floor(i / block)] = 1;
    for (const batch of inStoredBatches(source.elements, elementsAt(source.elements, marks), block))
      for (let e = 0; e < batch.valueStarts.length; e++) addElementProduct(batch, block, e, x, y);
  } else for (let row = 0, matrix = summedMatrix(problem); row < size; row++) y[row] = rowProduct(matrix, row, x);
  return y;
}

/** A function for Ax that is right in the given rows. It keeps its own copy of the elements that it needs. */
export function productInRows(
  problem: Pick<Problem, "size" | "block" | "source">,
  rows: Int32Array,
): (x: Float64Array) => Float64Array {
  const { source, size, block } = problem;
  if (!("elements" in source)) {
    const matrix = summedMatrix(problem);
    return (x) => {
      const y = new Float64Array(size);
      for (const row of rows) y[row] = rowProduct(matrix, row, x);
      return y;
    };
  }
  const wanted = markNodes(rows, block, size);
  return productWithElements(
    storedElements(source.elements, elementsAt(source.elements, wanted), block),
    block,
    wanted,
  );
}

function productWithElements(set: ElementSet, block: number, wanted: Uint8Array): (x: Float64Array) => Float64Array {
  return (x) => {
    const y = new Float64Array(x.length);
    for (let e = 0; e < set.valueStarts.length; e++) addElementProduct(set, block, e, x, y, wanted);
    return y;
  };
}
