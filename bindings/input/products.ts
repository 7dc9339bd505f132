// Products with a problem's matrix that concern only a few nodes, such as those at its supports.
import { indicesOf, inRuns, pick, place } from "../linear/lists.js";
import type { Csr } from "../linear/sparse-matrix.js";
import { inStoredBatches, storedElements } from "./elements.js";
import { type ElementSet, type Problem, summedMatrix } from "./problem.js";

/** 1 for the node of each of some unknowns. */
export function markNodes(unknowns: Int32Array, block: number, size: number): Uint8Array {
  const marks = new Uint8Array(size / block);
  for (let k = 0; k < unknowns.length; k++) marks[Math.floor(unknowns[k] / block)] = 1;
  return marks;
}

function listMarked({ starts, nodes }: ElementSet, marks: Uint8Array, from: number, to: number, found: number[]): void {
  for (let e = from, k = starts[from]; e < to; e++) {
    let marked = 0;
    for (const end = starts[e + 1]; k < end; k++) marked |= marks[nodes[k]];
    if (marked) found.push(e);
  }
}

/** The elements that have a marked node. */
export function elementsAt(set: ElementSet, marks: Uint8Array): Int32Array {
  const found: number[] = [];
  inRuns(set.starts.length - 1, (from, to) => listMarked(set, marks, from, to, found));
  return new Int32Array(found);
}

/** y ← y + Kx for one element. `targets` has, for each entry of `set.nodes`, that node's place in y, or −1. */
function addElementProduct(
  set: ElementSet,
  block: number,
  e: number,
  x: Float64Array,
  y: Float64Array,
  targets = set.nodes,
): void {
  const { starts, nodes, values, termMatrices } = set;
  const [first, count, start] = [starts[e], starts[e + 1] - starts[e], set.valueStarts[e]];
  const [scale, terms] = [set.scales?.[e] ?? 1, set.terms?.[e] ?? 0];
  for (let a = 0; a < count; a++) {
    if (targets[first + a] < 0) continue;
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
      y[targets[first + a] * block + i] += scale * sum;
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

/** A function for the given rows of Ax. It keeps its own copy of the elements that it needs. */
export function productInRows(
  problem: Pick<Problem, "size" | "block" | "source">,
  rows: Int32Array,
): (x: Float64Array) => Float64Array {
  const { source, size, block } = problem;
  if (!("elements" in source)) {
    const matrix = summedMatrix(problem);
    return (x) => new Float64Array(rows.length).map((_, k) => rowProduct(matrix, rows[k], x));
  }
  const wanted = markNodes(rows, block, size);
  const set = storedElements(source.elements, elementsAt(source.elements, wanted), block);
  const [nodes, places] = [indicesOf(wanted, 1), new Int32Array(wanted.length)];
  for (let k = 0; k < nodes.length; k++) places[nodes[k]] = k;
  const targets = set.nodes.map((node) => (wanted[node] ? places[node] : -1));
  const picks = rows.map((row) => places[Math.floor(row / block)] * block + (row % block));
  return productWithElements(set, block, targets, nodes.length * block, picks);
}

/** Apart from its caller, so that it keeps nothing else alive. */
function productWithElements(
  set: ElementSet,
  block: number,
  targets: Int32Array,
  size: number,
  picks: Int32Array,
): (x: Float64Array) => Float64Array {
  return (x) => {
    const y = new Float64Array(size);
    for (let e = 0; e < set.valueStarts.length; e++) addElementProduct(set, block, e, x, y, targets);
    return pick(y, picks);
  };
}

/** The same as a whole vector, with zeros in the other rows. */
export function spreadProductInRows(
  problem: Pick<Problem, "size" | "block" | "source">,
  rows: Int32Array,
): (x: Float64Array) => Float64Array {
  return spreading(productInRows(problem, rows), rows);
}

function spreading(product: (x: Float64Array) => Float64Array, rows: Int32Array): (x: Float64Array) => Float64Array {
  return (x) => {
    const y = new Float64Array(x.length);
    place(product(x), rows, y);
    return y;
  };
}
