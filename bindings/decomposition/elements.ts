// Choosing element matrices, and summing them. They stay in the caller's arrays, and pass through a small buffer.
import { invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { BlockMatrix } from "../linear/block-matrix.js";
import { pick, sequence } from "../linear/lists.js";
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
  starts: Int32Array | Float64Array;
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
  { starts, valueStarts, scales }: ElementSet,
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
    if (valueStarts[e] !== source || (starts[e + 1] - starts[e]) * block !== rows) {
      source = valueStarts[e];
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

/** A `remote` rank gets a copy of the chosen elements, though not of values that it can see. */
export function selectElements(set: ElementSet, chosen: Int32Array, block: number, remote: boolean): ElementSelection {
  if (!remote) return { elements: set, chosen };
  const starts = gatherStarts(set, chosen, new Int32Array(chosen.length + 1));
  const nodes = gatherNodes(set, chosen, new Int32Array(starts[chosen.length]));
  const stage = { starts: new Float64Array(chosen.length), scales: new Float64Array(chosen.length) };
  const copies: [source: number, start: number, entries: number][] = [];
  stageMatrices(set, chosen, 0, block, stage, Infinity, (k, start, rows) =>
    copies.push([set.valueStarts[chosen[k]], start, rows ** 2]),
  );
  let { values } = set;
  if (values.buffer instanceof ArrayBuffer) {
    values = new Float64Array(copies.reduce((sum, [, , entries]) => sum + entries, 0));
    for (const [source, start, entries] of copies) values.set(set.values.subarray(source, source + entries), start);
  } else pick(set.valueStarts, chosen, stage.starts);
  return {
    elements: { starts, nodes, values, valueStarts: stage.starts, scales: stage.scales },
    numbers: chosen.slice(),
  };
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
  const place = (k: number, start: number, rows: number): void => {
    const source = set.valueStarts[chosen[k]];
    values.set(set.values.subarray(source, source + rows * rows), start);
    const asymmetry = kernels.asymmetry(rows, values.part(start));
    if (!(asymmetry <= (symmetric ? SYMMETRY_TOLERANCE : Number.MAX_VALUE))) refuseElement(numbers[k], asymmetry);
  };
  for (let first = 0, staged: number; first < count; first += staged) {
    staged = stageMatrices(set, chosen, first, block, { starts: valueStarts.view, scales: scales.view }, room, place);
    kernels.addElements(matrix.record, symmetric, staged, starts.part(first), local, values, valueStarts, scales);
  }
  return matrix;
}
