// Checks of the three forms in which a system's matrix comes.
import { checkFinite, checkIndices, checkKeys, checkLength, checkStarts, invalidInput } from "../checks.js";
import { SYMMETRY_TOLERANCE } from "../decomposition/piece.js";
import type { ElementSet, Summand } from "../decomposition/problem.js";
import { SolverError } from "../errors.js";
import { type Csr, SparseMatrix } from "../linear/sparse-matrix.js";
import type { Elements, SubdomainSystem } from "./system.js";

function entryOf({ rowStarts, columns, values }: Csr, row: number, column: number): number {
  let [low, high] = [rowStarts[row], rowStarts[row + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low < rowStarts[row + 1] && columns[low] === column ? values[low] : 0;
}

/** Recognized by its shape, since the ESM and CommonJS builds each have their own class. */
export function isMatrix(value: unknown): value is SparseMatrix {
  return (
    value instanceof SparseMatrix || ((value as Csr)?.rowStarts instanceof Int32Array && "multiply" in (value as Csr))
  );
}

export function checkSymmetric(name: string, matrix: SparseMatrix): Csr {
  if (!isMatrix(matrix)) throw invalidInput(`${name} must be a SparseMatrix; see SparseMatrix.fromTriplets.`);
  const { size, rowStarts, columns, values } = matrix;
  const roots = Float64Array.from({ length: size }, (_, i) => Math.sqrt(Math.abs(entryOf(matrix, i, i))));
  const checkRow = (i: number): void => {
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) {
      const j = columns[e];
      const mirrored = entryOf(matrix, j, i);
      if (Math.abs(values[e] - mirrored) <= SYMMETRY_TOLERANCE * (Math.abs(mirrored) + roots[i] * roots[j])) continue;
      throw new SolverError(
        "notSymmetric",
        `${name} is not symmetric, which every method here needs: entry (${i}, ${j}) is ${values[e]} and (${j}, ${i}) ` +
          `is ${mirrored}. If it is one triangle of a symmetric matrix, say so with the option "triangle".`,
        { unknown: i },
      );
    }
  };
  for (let i = 0; i < size; i++) checkRow(i);
  return { size, rowStarts, columns, values };
}

/** The nodes of elements that list whole nodes in order; otherwise `undefined`. */
function nodesOf(starts: Int32Array, unknowns: Int32Array, block: number): Int32Array | undefined {
  if (block === 1) return unknowns;
  if (starts.some((start) => start % block !== 0)) return undefined;
  const nodes = new Int32Array(unknowns.length / block);
  for (let k = 0, i = 0; k < nodes.length; k++) {
    nodes[k] = unknowns[i] / block;
    for (let c = 0; c < block; c++) if (unknowns[i++] !== nodes[k] * block + c) return undefined;
  }
  return nodes;
}

/** The entries themselves are checked as they are assembled, which saves a pass over them. */
export function checkElements(
  elements: Elements,
  size: number,
  block: number,
): { elements: ElementSet; block: number } {
  checkKeys("elements", elements, ["starts", "unknowns", "values", "valueStarts", "scales", "parts"]);
  const unknowns = checkIndices("elements.unknowns", elements.unknowns, size);
  const starts = checkStarts("elements.starts", elements.starts, unknowns.length);
  const count = starts.length - 1;
  checkLength("elements.values", elements.values);
  const values =
    elements.values instanceof Float64Array ? elements.values : checkFinite("elements.values", elements.values);
  const entries = (e: number): number => (starts[e + 1] - starts[e]) ** 2;
  let valueStarts: Float64Array = new Float64Array(count);
  if (elements.valueStarts) {
    valueStarts = checkFinite("elements.valueStarts", elements.valueStarts, count, "one for each element");
    const bad = valueStarts.findIndex(
      (start, e) => !Number.isInteger(start) || start < 0 || start + entries(e) > values.length,
    );
    if (bad >= 0)
      throw invalidInput(`elements.valueStarts[${bad}] puts that element's matrix outside elements.values.`);
  } else {
    let total = 0;
    for (let e = 0; e < count; total += entries(e++)) valueStarts[e] = total;
    checkLength("elements.values", values, total, "a full square matrix for each element");
  }
  const scales = elements.scales && checkFinite("elements.scales", elements.scales, count, "one for each element");
  const parts =
    elements.parts && checkIndices("elements.parts", elements.parts, 2 ** 24, count, "one for each element");
  const matrices = { values, valueStarts, scales, parts };
  const nodes = nodesOf(starts, unknowns, block);
  if (!nodes) return { elements: { starts, nodes: unknowns, ...matrices }, block: 1 };
  return { elements: { starts: starts.map((start) => start / block), nodes, ...matrices }, block };
}

export function checkSubdomains(
  subdomains: SubdomainSystem["subdomains"],
  size: number,
  block: number,
): { summands: Summand[]; block: number } {
  if (!Array.isArray(subdomains)) throw invalidInput("subdomains must be an array of { matrix, toGlobal }.");
  const lastSeen = new Int32Array(size).fill(-1);
  let wholeNodes = true;
  const summands = subdomains.map((subdomain, s) => {
    const name = `subdomains[${s}]`;
    checkKeys(name, subdomain, ["matrix", "toGlobal"]);
    const matrix = checkSymmetric(`${name}.matrix`, subdomain.matrix);
    const toGlobal = checkIndices(
      `${name}.toGlobal`,
      subdomain.toGlobal,
      size,
      matrix.size,
      "one for each row",
    ).slice();
    for (const unknown of toGlobal) {
      if (lastSeen[unknown] === s) throw invalidInput(`${name}.toGlobal has the unknown ${unknown} twice.`);
      lastSeen[unknown] = s;
    }
    wholeNodes &&= toGlobal.every((i) => lastSeen[i - (i % block) + ((i + 1) % block)] === s);
    return { matrix, toGlobal };
  });
  return { summands, block: wholeNodes ? block : 1 };
}
