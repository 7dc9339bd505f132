// Checks of the forms in which a system's matrix comes.
import {
  checkFinite,
  checkIndices,
  checkKeys,
  checkLength,
  checkStarts,
  describeValue,
  type Indices,
  invalidInput,
  withoutBigInts,
} from "../checks.js";
import type { Csr } from "../linear/formats.js";
import { isShared, sharedDoubles, sharedInts } from "../linear/shared.js";
import { describeShape, isMatrix, requireMatrix, type SparseMatrix } from "../linear/sparse-matrix.js";
import { cellsBehind } from "./cells.js";
import { storedEntries } from "./elements.js";
import type { ElementSet, HostOperator, HostOperators, Summand } from "./problem.js";
import type { Elements, OperatorSystem, SubdomainSystem } from "./system.js";

/** A square matrix, as plain data. */
export function checkMatrix(name: string, matrix: SparseMatrix): Csr {
  const { size, shape, rowStarts, columns, values } = requireMatrix(name, matrix);
  if (shape[1] !== size)
    throw invalidInput(
      `${name} must be square, but is ${describeShape(shape)}. leastSquares solves rectangular systems.`,
    );
  return { size, rowStarts, columns, values };
}

function checkOperator(name: string, operator: HostOperator | SparseMatrix): HostOperator {
  if (isMatrix(operator)) {
    checkMatrix(name, operator);
    return (x) => operator.multiply(x);
  }
  if (typeof operator === "function") return operator;
  throw invalidInput(`${name} must be a function or a SparseMatrix, but is ${describeValue(operator)}.`);
}

export function checkOperators(
  { operator, preconditioner, transposed }: Omit<OperatorSystem, "size">,
  prefix = "",
): HostOperators {
  if (transposed !== undefined) checkKeys("transposed", transposed, ["operator", "preconditioner"]);
  return {
    operator: checkOperator(`${prefix}operator`, operator),
    preconditioner: preconditioner && checkOperator(`${prefix}preconditioner`, preconditioner),
    transposed: transposed && checkOperators(transposed, "transposed."),
  };
}

/** The nodes of elements that list whole nodes in order; otherwise `undefined`. */
function nodesOf(
  starts: Int32Array,
  unknowns: Int32Array,
  block: number,
): Pick<ElementSet, "starts" | "nodes"> | undefined {
  if (block === 1) return { starts, nodes: unknowns };
  const ints = (length: number): Int32Array => (isShared(unknowns) ? sharedInts(length) : new Int32Array(length));
  const own = { starts: ints(starts.length), nodes: ints(Math.floor(unknowns.length / block)) };
  for (let e = 0; e < starts.length; e++) {
    own.starts[e] = starts[e] / block;
    if (own.starts[e] * block !== starts[e]) return undefined;
  }
  const { nodes } = own;
  for (let k = 0, i = 0; k < nodes.length; k++) {
    const node = (nodes[k] = (unknowns[i] / block) | 0);
    for (let c = 0; c < block; c++) if (unknowns[i++] !== node * block + c) return undefined;
  }
  return own;
}

/**
 * The entries themselves are checked as they are assembled, which saves a pass over them. `takesCells` says that the
 * solver can integrate cells that have no stored matrices.
 */
export function checkElements(
  given: Elements<Indices>,
  size: number,
  block: number,
  takesCells = false,
): { elements: ElementSet; block: number } {
  checkKeys("elements", given, [
    "starts",
    "unknowns",
    "values",
    "valueStarts",
    "scales",
    "terms",
    "termMatrices",
    "parts",
  ]);
  const unknowns = checkIndices("elements.unknowns", given.unknowns, size);
  const starts = checkStarts("elements.starts", given.starts, unknowns.length);
  const count = starts.length - 1;
  const lists = nodesOf(starts, unknowns, block);
  const behind = takesCells ? cellsBehind.get(given) : undefined;
  // The caller may have changed the lists, or the unknowns of a node.
  const cells = lists && behind?.block === block && behind.terms.length === count ? behind : undefined;
  const elements = cells ?? given;
  checkLength("elements.values", elements.values);
  const values =
    elements.values instanceof Float64Array ? elements.values : checkFinite("elements.values", elements.values);
  const valueStarts = elements.valueStarts
    ? checkFinite("elements.valueStarts", withoutBigInts(elements.valueStarts), count, "one for each element")
    : isShared(values)
      ? sharedDoubles(count)
      : new Float64Array(count);
  const terms =
    cells?.terms ??
    (given.terms && checkIndices("elements.terms", given.terms, 2 ** 16, count, "one for each element"));
  const termMatrices = terms && !cells ? checkFinite("elements.termMatrices", given.termMatrices!) : undefined;
  let total = 0;
  for (let e = 0; e < count; e++) {
    const rows = starts[e + 1] - starts[e];
    const entries = storedEntries(terms?.[e], rows, block);
    if (termMatrices && terms![e] * (rows / block) ** 2 > termMatrices.length)
      throw invalidInput(`elements.termMatrices is too short for the ${terms![e]} terms of element ${e}.`);
    if (!elements.valueStarts) valueStarts[e] = total;
    else if (!Number.isInteger(valueStarts[e]) || valueStarts[e] < 0 || valueStarts[e] + entries > values.length)
      throw invalidInput(`elements.valueStarts[${e}] puts that element's matrix outside elements.values.`);
    total += entries;
  }
  if (!elements.valueStarts) checkLength("elements.values", values, total, "a full square matrix for each element");
  const scales = elements.scales && checkFinite("elements.scales", elements.scales, count, "one for each element");
  const parts = given.parts && checkIndices("elements.parts", given.parts, 2 ** 24, count, "one for each element");
  const matrices = {
    values,
    valueStarts,
    scales,
    terms,
    termMatrices,
    parts,
    ...(cells && { cellKinds: cells.cellKinds }),
  };
  if (lists) return { elements: { ...lists, ...matrices }, block };
  if (terms) throw invalidInput("With elements.terms, each element must list whole nodes.");
  return { elements: { starts, nodes: unknowns, ...matrices }, block: 1 };
}

export function checkSubdomains(
  subdomains: SubdomainSystem<Indices>["subdomains"],
  size: number,
  block: number,
): { summands: Summand[]; block: number } {
  if (!Array.isArray(subdomains)) throw invalidInput("subdomains must be an array of { matrix, toGlobal }.");
  const lastSeen = new Int32Array(size).fill(-1);
  let wholeNodes = true;
  const summands = subdomains.map((subdomain, s) => {
    const name = `subdomains[${s}]`;
    checkKeys(name, subdomain, ["matrix", "toGlobal"]);
    const matrix = checkMatrix(`${name}.matrix`, subdomain.matrix);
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
