// Choosing element matrices, and summing them. They stay in the caller's arrays, and pass through a small buffer.
import { invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import { joinVectors, pick, sequence } from "../linear/lists.js";
import { isShared } from "../linear/shared.js";
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import type { ElementSet } from "./problem.js";

/** Differences between mirrored entries up to this share of the entries are put down to rounding. */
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

/** Where the matrices of some elements start, and their factors. */
interface Stage {
  starts: Int32Array;
  scales: Float64Array;
}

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

/**
 * Stages the chosen elements from the `first` on while there is room, and returns how many. A matrix that several use
 * in a row goes once, and is passed to `place` with its element, its start in the stage, and its rows.
 */
function stageMatrices(
  { starts, valueStarts, scales, terms }: ElementSet,
  chosen: Int32Array,
  first: number,
  block: number,
  stage: Stage,
  room: number,
  place: (k: number, start: number, rows: number) => void,
): number {
  const most = Math.min(chosen.length - first, stage.starts.length);
  let [count, used, start, source, rows] = [0, 0, 0, -1, -1];
  for (; count < most; count++) {
    const e = chosen[first + count];
    if (valueStarts[e] !== source || (starts[e + 1] - starts[e]) * block !== rows || terms?.[e]) {
      source = terms?.[e] ? -1 : valueStarts[e];
      rows = (starts[e + 1] - starts[e]) * block;
      if (used + rows * rows > room) break;
      place(first + count, (start = used), rows);
      used += rows * rows;
    }
    stage.starts[count] = start;
    stage.scales[count] = scales ? scales[e] : 1;
  }
  return count;
}

/** How many values an element of so many rows has. */
export function storedEntries(terms: number | undefined, rows: number, block: number): number {
  return terms ? terms * block ** 2 : rows ** 2;
}

/** One entry of an element's matrix, before its factor in `scales`. */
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
function copyValues({ starts, values, valueStarts, terms }: ElementSet, block: number): Float64Array {
  const runs: Float64Array[] = [];
  for (let e = 0, total = 0, source = -1, length = 0; e < valueStarts.length; e++) {
    const entries = storedEntries(terms?.[e], (starts[e + 1] - starts[e]) * block, block);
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
  const termMatrices = set.termMatrices?.slice();
  if ([set.starts, set.nodes, set.values, set.valueStarts, set.scales, set.terms].every((own) => !own || isShared(own)))
    return { elements: { ...set, termMatrices, parts: undefined }, chosen: chosen.slice() };
  const starts = gatherStarts(set, chosen, new Int32Array(chosen.length + 1));
  const nodes = gatherNodes(set, chosen, new Int32Array(starts[chosen.length]));
  const valueStarts = pick(set.valueStarts, chosen);
  const terms = set.terms && chosen.map((e) => set.terms![e]);
  const scales = set.scales && pick(set.scales, chosen);
  const elements = { starts, nodes, values: set.values, valueStarts, scales, terms, termMatrices };
  if (!isShared(set.values)) elements.values = copyValues(elements, block);
  return { elements, numbers: chosen.slice() };
}

/** Where only lower triangles are assembled, this is the one place where a bad upper one can be seen. */
function refuseElement(number: number, asymmetry: number): never {
  if (!Number.isFinite(asymmetry))
    throw invalidInput(`The matrix of element ${number} has an entry that is NaN or infinite.`);
  throw new SolverError("notSymmetric", `The matrix of element ${number} is not symmetric.`);
}

/** The sum on `nodes`, or its lower block triangle. `localize` turns nodes of the problem into places in that list. */
export function sumElements(
  arena: Arena,
  scratch: Arena,
  { block, nodes, symmetric }: { block: number; nodes: Int32Array; symmetric: boolean },
  { elements: set, chosen = sequence(set.valueStarts.length), numbers = chosen }: ElementSelection,
  localize: (nodes: Ints) => void,
): BlockMatrix {
  const { kernels } = arena;
  const count = chosen.length;
  const starts = scratch.ints(count + 1);
  const local = scratch.ints(gatherStarts(set, chosen, starts.view)[count]);
  gatherNodes(set, chosen, local.view);
  localize(local);
  const [rowStarts, columns] = arena.collect(() =>
    kernels.assemblePattern(count, starts, local, nodes.length, symmetric),
  );
  const matrix = new BlockMatrix(arena, block, rowStarts, columns, arena.doubles(columns.length * block ** 2));

  let room = STAGE_ENTRIES;
  for (let k = 0, bounds = starts.view; k < count; k++)
    room = Math.max(room, ((bounds[k + 1] - bounds[k]) * block) ** 2);
  const [values, valueStarts, scales] = [
    scratch.doubles(room),
    scratch.ints(STAGE_ELEMENTS),
    scratch.doubles(STAGE_ELEMENTS),
  ];
  const shared = scratch.doubles(set.termMatrices ?? 0);
  const blocks = scratch.doubles(shared.length * block ** 2);
  const stage = { starts: new Int32Array(STAGE_ELEMENTS), scales: new Float64Array(STAGE_ELEMENTS) };
  const place = (k: number, start: number, rows: number): void => {
    const [source, terms, target] = [set.valueStarts[chosen[k]], set.terms?.[chosen[k]], values.part(start)];
    const stored = set.values.subarray(source, source + storedEntries(terms, rows, block));
    if (terms) kernels.sumKronecker(terms, rows / block, block, shared, blocks.set(stored), target);
    else values.set(stored, start);
    const asymmetry = kernels.asymmetry(rows, target);
    if (!(asymmetry <= (symmetric ? SYMMETRY_TOLERANCE : Number.MAX_VALUE))) refuseElement(numbers[k], asymmetry);
  };
  for (let first = 0, staged: number; first < count; first += staged) {
    staged = stageMatrices(set, chosen, first, block, stage, room, place);
    valueStarts.set(stage.starts.subarray(0, staged));
    scales.set(stage.scales.subarray(0, staged));
    kernels.addElements(matrix.record, symmetric, staged, starts.part(first), local, values, valueStarts, scales);
  }
  return matrix;
}
