// From a caller's system to a checked problem with homogeneous conditions.
import {
  checkCount,
  checkFinite,
  checkIndices,
  checkKeys,
  describeValue,
  type Indices,
  invalidInput,
} from "../checks.js";
import { SolverError, type Warning } from "../errors.js";
import { inRuns, sequence } from "../linear/lists.js";
import { diagonalOf } from "../linear/matrix-algebra.js";
import { type Csr, isMatrix, type SparseMatrix } from "../linear/sparse-matrix.js";
import { checkElements, checkMatrix, checkOperators, checkSubdomains } from "./check-source.js";
import { type Conditions, plainConditions } from "./conditions.js";
import { admissibleMotions, checkConstraints, Elimination } from "./constraints/constraints.js";
import type { ConstraintRows } from "./constraints/echelon.js";
import { checkEdges } from "./hints.js";
import type { SparseVector } from "./kernel.js";
import { frameMotions, modeCount, type Modes, modeVectors, rigidMotions } from "./modes.js";
import type { Pattern } from "./pattern.js";
import { FIXED, type Problem, type Summand, summedMatrix } from "./problem.js";
import { sparseProduct } from "./products.js";
import { rowSumDefect, ZERO_SUM } from "./rounding.js";
import { findAsymmetry, guessUnknownsPerNode, isCoupledAndPositive, isEmptyRow, prescribingRows } from "./structure.js";
import { checkFixed, Supports } from "./supports.js";
import type { ElementSystem, MatrixSystem, OperatorSystem, SubdomainSystem, System, SystemHints } from "./system.js";

export interface Prepared {
  problem: Problem;
  conditions: Conditions;
  form: "matrix" | "elements" | "subdomains" | "operator";
  /** A sentence on where the matrix is not symmetric. */
  asymmetry?: string;
  /** What `isNearlySymmetric` has found. */
  nearlySymmetric?: boolean;
  /** The caller's basis of the kernel, which is not yet among the conditions. */
  nullSpace: Float64Array[];
  /** Where the system has `fixed` or `constraints`. */
  supports?: Supports;
  /** The constraints leave free the constants that the rows' zero sums allow, though nobody said so. */
  floats?: boolean;
  warnings: Warning[];
  /** The significant digits of the entries, once they have been looked at. */
  digits?: number;
  /** The unknowns without an equation that a search for the kernel has fixed. */
  emptyRows?: SparseVector[];
  /** The kernel was searched for by a factorization, so there is no more of it. */
  kernelComplete?: boolean;
  /** The ranks' parts are not symmetric though their sum is, so they are no subdomain matrices. */
  partsAreRows?: boolean;
  /** Where the problem is one rank's part: what all ranks together have. */
  total?: { size: number; free: number; entries: number; partitioned: boolean };
}

export interface PrepareOptions {
  /** The problem may have the opposite sign. */
  mayNegate?: boolean;
  /** Unknowns may belong to no element or subdomain. */
  findNullSpace?: boolean;
  /** Dense constraints go into the matrix like the others, so that the problem has no border. */
  unbordered?: boolean;
  /** The solver can integrate cells that have no stored matrices. */
  takesCells?: boolean;
  /** That of the earlier systems, or a new one to record this system's. */
  pattern?: Pattern;
}

const HINTS = [
  "coordinates",
  "dimension",
  "unknownsPerNode",
  "nearNullSpace",
  "nullSpace",
  "fields",
  "wind",
  "meanWeights",
  "bending",
  "frame",
];
const SUPPORTS = ["fixed", "constraints"];
const FORM_KEYS = {
  matrix: [...SUPPORTS, ...HINTS],
  elements: ["size", "symmetric", "edges", ...SUPPORTS, ...HINTS],
  subdomains: ["size", ...SUPPORTS, ...HINTS],
  operator: ["size", "preconditioner", "transposed"],
};

function checkVectors(name: string, vectors: ArrayLike<number>[], size: number): Float64Array[] {
  if (!Array.isArray(vectors)) throw invalidInput(`${name} must be an array of vectors.`);
  return vectors.map((vector, k) => checkFinite(`${name}[${k}]`, vector, size, "one for each unknown"));
}

/** So many fields cost as many vectors, and as many constraints on each class. */
const MOST_FIELDS = 64;

/** The indicator of each field. Any `given` vectors take the place of all but the last. */
function fieldModes(fields: Indices, size: number, given?: Float64Array[]): Float64Array[] {
  const numbers = checkIndices("fields", fields, MOST_FIELDS, size, "one for each unknown");
  const indicators = Array.from(
    { length: 1 + numbers.reduce((a, b) => Math.max(a, b), 0) },
    () => new Float64Array(size),
  );
  for (let i = 0; i < size; i++) indicators[numbers[i]][i] = 1;
  const last = indicators.at(-1)!;
  return given ? [...given.map((vector) => vector.map((value, i) => (last[i] ? 0 : value))), last] : indicators;
}

function substructuringHints(
  { fields, wind, meanWeights, nearNullSpace, edges }: ElementSystem,
  size: number,
): Problem["hints"] {
  if (wind && (!fields || nearNullSpace))
    throw invalidInput("A wind needs fields, which tell the velocities from the pressure, and no nearNullSpace.");
  if (!fields && !meanWeights && !edges) return undefined;
  return {
    fields: Boolean(fields),
    edges: edges && checkEdges(edges, size),
    wind: wind && checkFinite("wind", wind, size, "one for each unknown"),
    meanWeights: meanWeights && checkFinite("meanWeights", meanWeights, size, "one for each unknown"),
  };
}

function checkHints(
  hints: SystemHints,
  size: number,
  perNode: number,
  block: number,
): Pick<Problem, "dimension" | "coordinates" | "modes" | "frame"> {
  const nodes = size / perNode;
  const given = hints.coordinates && checkFinite("coordinates", hints.coordinates);
  const dimension = hints.dimension ?? (given && nodes > 0 ? given.length / nodes : undefined);
  if (dimension !== undefined && ![1, 2, 3].includes(dimension)) {
    throw invalidInput(
      `dimension, the number of coordinates for each of the ${nodes} nodes, must be 1, 2 or 3, but is ${dimension}.`,
    );
  }
  const coordinates = given && checkFinite("coordinates", given, nodes * (dimension ?? 0), "dimension for each node");
  let modes: Modes =
    coordinates && perNode === dimension ? rigidMotions(coordinates, dimension) : { components: perNode };
  const vectors = hints.nearNullSpace && checkVectors("nearNullSpace", hints.nearNullSpace, size);
  const mayBeFrame = coordinates !== undefined && perNode > 1 && perNode === (dimension! * (dimension! + 1)) / 2;
  if (hints.frame && !mayBeFrame)
    throw invalidInput("A frame needs coordinates, and 6 unknowns a node in space or 3 in a plane.");
  const frame = mayBeFrame && (hints.frame ?? dimension === 3) && !vectors && !hints.fields;
  if (frame) modes = { vectors: frameMotions(coordinates, dimension!) };
  if (vectors) modes = { vectors };
  if (hints.fields) modes = { vectors: fieldModes(hints.fields, size, vectors) };
  if (modeCount(modes) === 0) throw invalidInput("nearNullSpace must have at least one vector.");
  // Where nodes are split up, each unknown is a node of its own.
  if (block !== perNode) return { dimension, coordinates: undefined, modes: { vectors: modeVectors(modes, size) } };
  return { dimension, coordinates, modes, frame };
}

function markRun(nodes: Int32Array, from: number, to: number, marks: Uint8Array): void {
  for (let k = from; k < to; k++) marks[nodes[k]] = 1;
}

function requireCovered({ size, block, status, source }: Problem): void {
  const covered = new Uint8Array(size / block);
  if ("elements" in source) {
    const { nodes } = source.elements;
    inRuns(nodes.length, (from, to) => markRun(nodes, from, to, covered));
  } else for (const { toGlobal } of source.summands) for (const i of toGlobal) covered[Math.floor(i / block)] = 1;
  const unknown = covered.includes(0) ? status.findIndex((s, i) => s !== FIXED && !covered[Math.floor(i / block)]) : -1;
  if (unknown < 0) return;
  const owner = "elements" in source ? "element, and is not fixed" : "subdomain";
  const message = `The system is singular: unknown ${unknown} belongs to no ${owner}. If it has no load, set findNullSpace.`;
  throw new SolverError("singular", message, { unknown });
}

function unknownsPerNodeOf(
  { unknownsPerNode, coordinates, dimension }: SystemHints,
  size: number,
  matrix: Csr | undefined,
  pattern: Partial<Pattern> = {},
): number {
  const guess = (): number => {
    const guessed = matrix ? (pattern.guessedPerNode ??= guessUnknownsPerNode(matrix)) : 1;
    return size % guessed === 0 ? guessed : 1;
  };
  const implied = coordinates && dimension ? (size * dimension) / coordinates.length : NaN;
  const perNode = unknownsPerNode ?? (Number.isInteger(implied) && implied > 0 ? implied : guess());
  checkCount("unknownsPerNode", perNode, 1);
  if (size % perNode !== 0) throw invalidInput(`The size ${size} is not a multiple of unknownsPerNode, ${perNode}.`);
  return perNode;
}

function asymmetryOf(summands: Summand[], form: Prepared["form"], ignored?: Uint8Array): string | undefined {
  for (const [s, { matrix }] of summands.entries()) {
    const found = findAsymmetry(matrix, ignored);
    const hint = 'If only one triangle of a symmetric matrix is given, say so with the option "triangle".';
    if (found) return form === "matrix" ? `${found} ${hint}` : `The matrix of subdomain ${s} is not: ${found}`;
  }
  return undefined;
}

/** Eliminates the constraints, and keeps of the null space what they leave free. */
function constrain(
  prepared: Prepared,
  rows: ConstraintRows,
  fixedValues: Float64Array | undefined,
  bordered: boolean,
): Elimination {
  const { problem } = prepared;
  const constants = [new Float64Array(problem.size).fill(1)];
  prepared.floats =
    prepared.nullSpace.length === 0 &&
    rowSumDefect(problem) <= ZERO_SUM &&
    admissibleMotions(rows, constants).length > 0;
  prepared.nullSpace = prepared.floats ? constants : admissibleMotions(rows, prepared.nullSpace);
  // The border's loads would set a free motion going.
  return new Elimination(problem, rows, fixedValues, bordered && prepared.nullSpace.length === 0);
}

/** The system as it was given, checked. Its constraints are eliminated. */
export function checkSystem(
  given: System,
  { findNullSpace, unbordered, takesCells, pattern }: PrepareOptions = {},
): Prepared {
  const system = (isMatrix(given) ? { matrix: given } : given) as MatrixSystem &
    ElementSystem &
    SubdomainSystem &
    OperatorSystem;
  const form = (Object.keys(FORM_KEYS) as Prepared["form"][]).find((key) => system?.[key] !== undefined);
  if (!form) {
    throw invalidInput(
      'A system must be a SparseMatrix, or an object with "matrix", "elements", "subdomains" or "operator". ' +
        "SparseMatrix.from converts the matrices of other libraries.",
    );
  }
  checkKeys("The system", system, [form, ...FORM_KEYS[form]]);
  const matrix = form === "matrix" ? checkMatrix("The matrix", system.matrix) : undefined;
  const size = matrix?.size ?? checkCount("size", system.size);
  const perNode = unknownsPerNodeOf(system, size, matrix, pattern);
  // A panel of the factor must hold whole blocks, and a single unknown of a field may have to leave its node.
  const wanted = perNode <= 36 && !system.fields ? perNode : 1;
  const { block, ...terms } =
    form === "elements"
      ? checkElements(system.elements, size, wanted, takesCells)
      : form === "subdomains"
        ? checkSubdomains(system.subdomains, size, wanted)
        : { summands: matrix ? [{ matrix, toGlobal: sequence(size) }] : [], block: wanted };
  const source = pattern?.fit(terms, [form, size, block, Boolean(system.fields)]) ?? terms;
  // Three unknowns at a node of a plane would otherwise be taken for a plate.
  const { symmetric = true, frame, bending = frame === true && perNode === 3 ? false : undefined } = system;
  for (const [name, value = true] of Object.entries({ symmetric, bending, frame }))
    if (typeof value !== "boolean")
      throw invalidInput(`${name} must be true or false, but is ${describeValue(value)}.`);
  const declared = symmetric ? undefined : "The system has symmetric: false.";
  const status = new Uint8Array(size);
  const fixed = system.fixed && checkFixed(system.fixed, status);
  // The rows and columns of fixed unknowns take no part, so a host may have made identity rows of them.
  const ignored = fixed && matrix ? status : undefined;
  const asymmetry = "summands" in source ? asymmetryOf(source.summands, form, ignored) : declared;
  const problem: Problem = {
    size,
    symmetric: !asymmetry,
    block,
    bending,
    source,
    status,
    ...checkHints(system, size, perNode, block),
    hints: substructuringHints(system, size),
  };
  const nullSpace = system.nullSpace === undefined ? [] : checkVectors("nullSpace", system.nullSpace, size);
  const conditions = plainConditions(status);
  const prepared: Prepared = { problem, conditions, form, asymmetry, nullSpace, warnings: [] };
  const rows = system.constraints && checkConstraints(system.constraints, size);
  const elimination = rows && constrain(prepared, rows, fixed?.values, !unbordered);
  if (fixed?.values && !elimination) {
    const lift = { values: fixed.values, load: sparseProduct(problem, fixed.values) };
    conditions.liftFor = () => lift;
  }
  if (fixed || elimination) prepared.supports = new Supports(problem, conditions, fixed?.unknowns, elimination);
  if (form === "operator") problem.operators = checkOperators(system);
  else if (!matrix && !findNullSpace) requireCovered(problem);
  return prepared;
}

/** A matrix that is symmetric but for rows that prescribe a value becomes a symmetric one with those values fixed. */
function fixPrescribed(prepared: Prepared, matrix: SparseMatrix): void {
  const rows = prescribingRows(matrix);
  if (!rows.includes(1) || findAsymmetry(matrix, rows)) return;
  const diagonal = diagonalOf(matrix);
  prepared.problem.symmetric = true;
  prepared.problem.status.set(rows.map((marked) => marked * FIXED));
  prepared.conditions.liftFor = (rhs) => {
    const values = rhs.map((value, i) => (rows[i] ? value / diagonal[i] : 0));
    return { values, load: matrix.multiply(values) };
  };
}

/** Many hosts assemble Δ and not −Δ. With the sign turned, the methods for definite matrices serve that too. */
function negateIfNegative(prepared: Prepared, matrix: SparseMatrix): void {
  const { problem, supports } = prepared;
  const own = summedMatrix(problem);
  // One free, coupled row with a positive diagonal settles it, without a pass over the matrix.
  if (problem.status[own.size >> 1] !== FIXED && isCoupledAndPositive(own, own.size >> 1)) return;
  const diagonal = diagonalOf(own);
  if (!diagonal.some((entry) => entry < 0)) return;
  const apart = supports ? problem.status : prescribingRows(own);
  if (!diagonal.every((entry, i) => entry < 0 || apart[i] || (entry === 0 && isEmptyRow(own, i)))) return;
  if (!supports && diagonal.some((entry) => entry > 0)) fixPrescribed(prepared, matrix);
  const { size, rowStarts, columns, values: given } = own;
  const values = given.slice();
  for (let i = 0; i < size; i++)
    if (diagonal[i] < 0) for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) values[e] = -values[e];
  prepared.problem.source = { summands: [{ matrix: { size, rowStarts, columns, values }, toGlobal: sequence(size) }] };
  prepared.conditions.sign = -1;
}

/** The checked system, in the form that serves the solvers best. */
export function prepare(system: System, options: PrepareOptions = {}): Prepared {
  const prepared = checkSystem(system, options);
  if (prepared.form === "matrix") {
    const matrix = isMatrix(system) ? system : (system as MatrixSystem).matrix;
    if (!prepared.problem.symmetric && !prepared.supports) fixPrescribed(prepared, matrix);
    if (prepared.problem.symmetric && options.mayNegate) negateIfNegative(prepared, matrix);
  }
  return prepared;
}

/** A few units in the last place of single precision. */
const SINGLE_ROUNDING = 1e-6;

/** Whether a whole, assembled matrix is not symmetric, but would be without the rounding of single precision. */
export function isNearlySymmetric(prepared: Prepared): boolean {
  const { problem, form, total } = prepared;
  if (problem.symmetric || form !== "matrix" || total || "elements" in problem.source) return false;
  return (prepared.nearlySymmetric ??= !findAsymmetry(summedMatrix(problem), undefined, SINGLE_ROUNDING));
}

/** Elements are taken to be symmetric until their assembly says otherwise. Returns whether it just has. */
export function markAsymmetry(prepared: Prepared, error: unknown): boolean {
  if (!(error instanceof SolverError && error.code === "notSymmetric" && prepared.problem.symmetric)) return false;
  prepared.problem.symmetric = false;
  prepared.asymmetry = error.message;
  return true;
}
