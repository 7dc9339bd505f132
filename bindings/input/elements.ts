// Choosing element matrices, and summing them. They stay in the caller's arrays, and pass through a small buffer.
import { invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import { joinVectors, pick, sequence } from "../linear/lists.js";
import { isShared } from "../linear/shared.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import { cellEntries, integrators, loadKinds } from "./cells.js";
import type { ElementSet } from "./problem.js";

/** Differences between mirrored entries up to this fraction of the entries are put down to rounding. */
export const SYMMETRY_TOLERANCE = 1e-12;
/** The buffer holds this many entries and elements, and so stays in cache. */
const [STAGE_ENTRIES, STAGE_ELEMENTS] = [2 ** 14, 2048];

export interface ElementSelection {
  elements: ElementSet;
  /** Which of them; all by default. */
  chosen?: Int32Array;
  /** Their numbers in the whole problem, where `elements` is a copy of some. */
  numbers?: Int32Array;
}

/** The values of some elements, where those of each start, their factors, and their numbers of terms. */
type Stage = [values: Float64Array, valueStarts: Int32Array, scales: Float64Array, terms: Int32Array];

function gatherStarts(set: ElementSet, chosen: Int32Array, starts: Int32Array): Int32Array {
  for (let k = 0; k < chosen.length; k++) starts[k + 1] = starts[k] + set.starts[chosen[k] + 1] - set.starts[chosen[k]];
  return starts;
}

function gatherNodes({ starts, nodes }: ElementSet, chosen: Int32Array, gathered: Int32Array): Int32Array {
  for (let k = 0, to = 0; k < chosen.length; k++) {
    for (let from = starts[chosen[k]], end = starts[chosen[k] + 1]; from < end; from++) gathered[to++] = nodes[from];
  }
  return gathered;
}

/** Stages elements while there is room, and returns how many. A matrix that several use in a row goes once. */
function stageMatrices(set: ElementSet, chosen: Int32Array, block: number, stage: Stage): number {
  const [values, valueStarts, scales, terms] = stage;
  const most = Math.min(chosen.length, valueStarts.length);
  let [count, used, source, length] = [0, 0, -1, 0];
  for (; count < most; count++) {
    const e = chosen[count];
    const entries = entriesOf(set, block, e);
    terms[count] = set.terms ? set.terms[e] : 0;
    if (set.valueStarts[e] !== source || entries !== length || terms[count] !== 0) {
      if (used + entries > values.length) break;
      values.set(set.values.subarray(set.valueStarts[e], set.valueStarts[e] + entries), used);
      source = terms[count] !== 0 ? -1 : set.valueStarts[e];
      used += length = entries;
    }
    valueStarts[count] = used - length;
    scales[count] = set.scales ? set.scales[e] : 1;
  }
  return count;
}

/** The values of elements that each have a dense matrix of their own. */
export function denseValues(matrices: Float64Array[]): Pick<ElementSet, "values" | "valueStarts"> {
  const valueStarts = new Float64Array(matrices.length);
  for (let e = 1; e < matrices.length; e++) valueStarts[e] = valueStarts[e - 1] + matrices[e - 1].length;
  return { values: joinVectors(matrices), valueStarts };
}

/** How many values an element of so many rows has. */
export function storedEntries(terms: number | undefined, rows: number, block: number): number {
  if (!terms) return rows ** 2;
  return terms > 0 ? terms * block ** 2 : cellEntries(rows / block);
}

function entriesOf({ starts, terms }: ElementSet, block: number, e: number): number {
  return storedEntries(terms?.[e], (starts[e + 1] - starts[e]) * block, block);
}

/** One entry of an element's matrix, before its factor in `scales`. It must be no cell. */
export function entryOf(
  { starts, values, valueStarts, terms, termMatrices }: ElementSet,
  block: number,
  e: number,
  i: number,
  j: number,
): number {
  const nodes = starts[e + 1] - starts[e];
  if (!terms?.[e]) return values[valueStarts[e] + i * nodes * block + j];
  const [pair, within] = [Math.floor(i / block) * nodes + Math.floor(j / block), (i % block) * block + (j % block)];
  let sum = 0;
  for (let k = 0; k < terms[e]; k++)
    sum += termMatrices![k * nodes ** 2 + pair] * values[valueStarts[e] + k * block ** 2 + within];
  return sum;
}

/** Only the values that the elements use, to which `valueStarts` then point. A run of equal ones is copied once. */
function copyValues(set: ElementSet, block: number): Float64Array {
  const { values, valueStarts } = set;
  const runs: Float64Array[] = [];
  for (let e = 0, total = 0, source = -1, length = 0; e < valueStarts.length; e++) {
    const entries = entriesOf(set, block, e);
    if (valueStarts[e] !== source || entries !== length) {
      [source, length] = [valueStarts[e], entries];
      runs.push(values.subarray(source, source + length));
      total += length;
    }
    valueStarts[e] = total - length;
  }
  return joinVectors(runs);
}

/** A `remote` rank gets a copy of the chosen elements, unless it can see them. */
export function selectElements(set: ElementSet, chosen: Int32Array, block: number, remote: boolean): ElementSelection {
  if (!remote) return { elements: set, chosen };
  if ([set.starts, set.nodes, set.values, set.valueStarts, set.scales, set.terms].every((own) => !own || isShared(own)))
    return { elements: { ...set, termMatrices: set.termMatrices?.slice(), parts: undefined }, chosen: chosen.slice() };
  return { elements: copyElements(set, chosen, block, isShared(set.values)), numbers: chosen.slice() };
}

/** The chosen elements by themselves. With `keepValues`, their matrices stay where they are. */
export function copyElements(set: ElementSet, chosen: Int32Array, block: number, keepValues = false): ElementSet {
  const starts = gatherStarts(set, chosen, new Int32Array(chosen.length + 1));
  const nodes = gatherNodes(set, chosen, new Int32Array(starts[chosen.length]));
  const valueStarts = pick(set.valueStarts, chosen);
  const terms = set.terms && chosen.map((e) => set.terms![e]);
  const scales = set.scales && pick(set.scales, chosen);
  const elements = {
    starts,
    nodes,
    values: set.values,
    valueStarts,
    scales,
    terms,
    termMatrices: set.termMatrices?.slice(),
    cellKinds: set.cellKinds,
  };
  if (!keepValues) elements.values = copyValues(elements, block);
  return elements;
}

/** The chosen elements by themselves, with a matrix for each cell among them. */
export function storedElements(set: ElementSet, chosen: Int32Array, block: number): ElementSet {
  const { cellKinds, ...own } = copyElements(set, chosen, block, set.cellKinds !== undefined);
  return cellKinds ? { ...own, ...integrators.get(cellKinds)!(own, block), terms: undefined } : own;
}

/** The same, a few at a time. */
export function* inStoredBatches(set: ElementSet, chosen: Int32Array, block: number): Generator<ElementSet> {
  for (let first = 0; first < chosen.length; first += STAGE_ELEMENTS)
    yield storedElements(set, chosen.subarray(first, first + STAGE_ELEMENTS), block);
}

/** Where only lower triangles are assembled, this is the one place where a bad upper one can be seen. */
function refuseElement(number: number, asymmetry: number): never {
  if (!Number.isFinite(asymmetry))
    throw invalidInput(`The matrix of element ${number} has an entry that is NaN or infinite.`);
  throw new SolverError("notSymmetric", `The matrix of element ${number} is not symmetric.`);
}

/** A mesh generator lists cells in any order. In that of their first nodes, each finds its rows of the sum in cache. */
function inLocalOrder(
  scratch: Arena,
  { elements, chosen = sequence(elements.valueStarts.length), numbers = chosen }: ElementSelection,
  nodeCount: number,
  localize: (nodes: Ints) => void,
): Required<ElementSelection> {
  if (!elements.cellKinds) return { elements, chosen, numbers };
  const firsts = scratch.ints(chosen.map((e) => elements.nodes[elements.starts[e]]));
  localize(firsts);
  firsts.set(firsts.view.map((node) => node + 1));
  const [, { view: order }] = scratch.collect((kernels) => kernels.groupByLabel(chosen.length, firsts, nodeCount + 1));
  return { elements, chosen: order.map((k) => chosen[k]), numbers: order.map((k) => numbers[k]) };
}

/**
 * The sum on `nodes`, or its lower block triangle. `localize` turns nodes of the problem into places in that list.
 * An `earlier` sum of elements on the same nodes is overwritten, which spares finding the pattern.
 */
export function sumElements(
  arena: Arena,
  scratch: Arena,
  { block, nodes, symmetric }: { block: number; nodes: Int32Array; symmetric: boolean },
  selection: ElementSelection,
  localize: (nodes: Ints) => void,
  earlier?: BlockMatrix,
): BlockMatrix {
  const { kernels } = arena;
  const { elements: set, chosen, numbers } = inLocalOrder(scratch, selection, nodes.length, localize);
  const count = chosen.length;
  const starts = scratch.ints(count + 1);
  const local = scratch.ints(gatherStarts(set, chosen, starts.view)[count]);
  gatherNodes(set, chosen, local.view);
  localize(local);
  const onNewPattern = (): BlockMatrix => {
    const [rowStarts, columns] = arena.collect(() =>
      kernels.assemblePattern(count, starts, local, nodes.length, symmetric),
    );
    return new BlockMatrix(arena, block, rowStarts, columns, arena.doubles(columns.length * block ** 2));
  };
  const matrix = earlier ?? onNewPattern();
  // A fresh page that is read before it is written faults twice, and the second time interrupts every other thread.
  matrix.values.fill(0);

  let values = scratch.doubles(STAGE_ENTRIES);
  const [valueStarts, terms] = [scratch.ints(STAGE_ELEMENTS), scratch.ints(STAGE_ELEMENTS)];
  const [scales, asymmetry] = [scratch.doubles(STAGE_ELEMENTS), scratch.doubles(1)];
  const termMatrices = scratch.doubles(set.termMatrices ?? 0);
  const kinds = loadKinds(scratch, set.cellKinds);
  const stage = scratch.record("Stage", { values, valueStarts, scales, terms, termMatrices, kinds, asymmetry });
  const tolerance = symmetric ? SYMMETRY_TOLERANCE : Number.MAX_VALUE;
  for (let first = 0, staged: number; first < count; first += staged) {
    const entries = entriesOf(set, block, chosen[first]);
    if (entries > values.length) stage.set("values", (values = scratch.doubles(2 * entries)));
    staged = stageMatrices(set, chosen.subarray(first), block, [
      values.view,
      valueStarts.view,
      scales.view,
      terms.view,
    ]);
    const refused = kernels.addElements(matrix.record, symmetric, tolerance, staged, starts.part(first), local, stage);
    if (refused >= 0) refuseElement(numbers[first + refused], asymmetry.view[0]);
  }
  return matrix;
}
