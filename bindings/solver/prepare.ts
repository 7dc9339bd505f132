// From a caller's system to a checked problem with homogeneous conditions.
import { checkCount, checkFinite, checkIndices, checkKeys, invalidInput } from "../checks.js";
import { MODE_RANK_TOLERANCE, type Modes, modeVectors, rigidMotions, stackColumns } from "../decomposition/modes.js";
import { ANCHORED, type ElementSet, FIXED, type Problem } from "../decomposition/problem.js";
import { SolverError } from "../errors.js";
import { sequence } from "../linear/lists.js";
import { Workspace } from "../wasm/workspace.js";
import { checkElements, checkSubdomains, checkSymmetric, isMatrix } from "./check-source.js";
import type { ElementSystem, MatrixSystem, SubdomainSystem, System, SystemHints } from "./system.js";

/** What turns a right-hand side into the problem's, and its solution into the caller's. */
export interface Conditions {
  status: Uint8Array;
  /** The fixed values and A times them, unless they are all zero. */
  lift?: { values: Float64Array; load: Float64Array };
  /** An orthonormal basis of the null space. */
  kernel: Float64Array[];
}

export interface Prepared {
  problem: Problem;
  conditions: Conditions;
  form: "matrix" | "elements" | "subdomains";
}

const HINTS = ["coordinates", "dimension", "unknownsPerNode", "nearNullSpace", "nullSpace"];
const FORM_KEYS = { matrix: [], elements: ["size", "fixed"], subdomains: ["size"] };

function checkVectors(name: string, vectors: ArrayLike<number>[], size: number): Float64Array[] {
  if (!Array.isArray(vectors)) throw invalidInput(`${name} must be an array of vectors.`);
  return vectors.map((vector, k) => checkFinite(`${name}[${k}]`, vector, size, "one for each unknown"));
}

function checkHints(
  hints: SystemHints,
  size: number,
  perNode: number,
  block: number,
): Pick<Problem, "dimension" | "coordinates" | "modes"> {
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
  if (hints.nearNullSpace) modes = { vectors: checkVectors("nearNullSpace", hints.nearNullSpace, size) };
  // Where nodes are split up, each unknown is a node of its own.
  if (block !== perNode) return { dimension, coordinates: undefined, modes: { vectors: modeVectors(modes, size) } };
  return { dimension, coordinates, modes };
}

function fixedLoad(
  { starts, nodes, values, valueStarts, scales }: ElementSet,
  block: number,
  fixed: Float64Array,
): Float64Array {
  const load = new Float64Array(fixed.length);
  for (let e = 0; e < valueStarts.length; e++) {
    const size = (starts[e + 1] - starts[e]) * block;
    const unknownAt = (i: number): number => nodes[starts[e] + Math.floor(i / block)] * block + (i % block);
    for (let j = 0; j < size; j++) {
      const value = fixed[unknownAt(j)] * (scales?.[e] ?? 1);
      if (value !== 0)
        for (let i = 0; i < size; i++) load[unknownAt(i)] += values[valueStarts[e] + i * size + j] * value;
    }
  }
  return load;
}

function applyFixed(
  fixed: NonNullable<ElementSystem["fixed"]>,
  { size, block, status, source }: Problem,
): Conditions["lift"] {
  checkKeys("fixed", fixed, ["unknowns", "values"]);
  const unknowns = checkIndices("fixed.unknowns", fixed.unknowns, size);
  const given = checkFinite("fixed.values", fixed.values, unknowns.length, "one for each fixed unknown");
  const values = new Float64Array(size);
  unknowns.forEach((unknown, k) => {
    if (status[unknown] === FIXED && values[unknown] !== given[k]) {
      throw invalidInput(`Unknown ${unknown} is fixed at both ${values[unknown]} and ${given[k]}.`);
    }
    status[unknown] = FIXED;
    values[unknown] = given[k];
  });
  if (!("elements" in source) || given.every((value) => value === 0)) return undefined;
  return { values, load: fixedLoad(source.elements, block, values) };
}

function requireCovered({ size, block, status, source }: Problem): void {
  const covered = new Uint8Array(size / block);
  if ("elements" in source) {
    const { nodes } = source.elements;
    for (let k = 0; k < nodes.length; k++) covered[nodes[k]] = 1;
  } else for (const { toGlobal } of source.summands) for (const i of toGlobal) covered[Math.floor(i / block)] = 1;
  const unknown = covered.includes(0) ? status.findIndex((s, i) => s !== FIXED && !covered[Math.floor(i / block)]) : -1;
  if (unknown < 0) return;
  const owner = "elements" in source ? "element, and is not fixed" : "subdomain";
  throw new SolverError("singular", `The system is singular: unknown ${unknown} belongs to no ${owner}.`, { unknown });
}

/** Anchors one unknown for each vector of the kernel, which makes the matrix definite and keeps its solutions. */
function anchorKernel(vectors: Float64Array[], status: Uint8Array): Promise<Float64Array[]> {
  return Workspace.scoped((arena) => {
    const basis = stackColumns(arena, vectors, status, FIXED).orthonormalBasis(arena, MODE_RANK_TOLERANCE);
    for (const unknown of basis.pivotRows(arena)) status[unknown] = ANCHORED;
    return Array.from({ length: basis.columns }, (_, j) => basis.column(j).copy());
  });
}

/** Everything but the kernel, which needs the engine. */
export function checkSystem(given: System): Prepared {
  const system = (isMatrix(given) ? { matrix: given } : given) as MatrixSystem & ElementSystem & SubdomainSystem;
  const form = (Object.keys(FORM_KEYS) as Prepared["form"][]).find((key) => system?.[key] !== undefined);
  if (!form)
    throw invalidInput('A system must be a SparseMatrix, or an object with "matrix", "elements" or "subdomains".');
  checkKeys("The system", system, [form, ...FORM_KEYS[form], ...HINTS]);
  const matrix = form === "matrix" ? checkSymmetric("The matrix", system.matrix) : undefined;
  const size = matrix?.size ?? checkCount("size", system.size);
  const perNode = checkCount("unknownsPerNode", system.unknownsPerNode ?? 1, 1);
  if (size % perNode !== 0) throw invalidInput(`The size ${size} is not a multiple of unknownsPerNode, ${perNode}.`);
  // A panel of the factor must hold whole blocks.
  const wanted = perNode <= 36 ? perNode : 1;
  const { block, ...source } = matrix
    ? { summands: [{ matrix, toGlobal: sequence(size) }], block: wanted }
    : form === "elements"
      ? checkElements(system.elements, size, wanted)
      : checkSubdomains(system.subdomains, size, wanted);
  const status = new Uint8Array(size);
  const problem: Problem = { size, block, source, status, ...checkHints(system, size, perNode, block) };
  const lift = system.fixed && applyFixed(system.fixed, problem);
  requireCovered(problem);
  return { problem, conditions: { status, lift, kernel: [] }, form };
}

export async function prepare(system: System): Promise<Prepared> {
  const prepared = checkSystem(system);
  const { nullSpace } = system as SystemHints;
  const { size, status } = prepared.problem;
  const vectors = nullSpace === undefined ? [] : checkVectors("nullSpace", nullSpace, size);
  if (vectors.length > 0) prepared.conditions.kernel = await anchorKernel(vectors, status);
  return prepared;
}

/** A hash of what `update` must keep: the sizes, the index maps, and which unknowns are fixed. */
export function patternOf({ problem: { size, block, source, status }, form }: Prepared): string {
  const lists: ArrayLike<number>[] =
    "elements" in source
      ? [source.elements.starts, source.elements.nodes]
      : source.summands.flatMap(({ matrix, toGlobal }) => [toGlobal, matrix.rowStarts, matrix.columns]);
  let [first, second] = [1, 2];
  for (const list of [...lists, status.map((s) => Number(s === FIXED))]) {
    for (let i = 0; i < list.length; i++) {
      first = Math.imul(first ^ list[i], 0x01000193);
      second = Math.imul(second + list[i], 0x9e3779b1) ^ (second >>> 15);
    }
  }
  return [form, size, block, lists.length, first, second].join();
}
