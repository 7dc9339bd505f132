// Index lists on the JavaScript side. They describe structure; arithmetic happens in the engines.
import type { Ints } from "../wasm/block.js";

/** List i is `items[starts[i]..starts[i + 1]]`. */
export interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

export function listsOf(starts: Ints, items: Ints): Lists {
  return { starts: starts.copy(), items: items.copy() };
}

export function listAt({ starts, items }: Lists, index: number): Int32Array {
  return items.subarray(starts[index], starts[index + 1]);
}

export function listCount({ starts }: Lists): number {
  return starts.length - 1;
}

/** The offsets of consecutive runs of the given lengths, ending in their total. */
export function startsOf(lengths: ArrayLike<number>): Int32Array {
  const starts = new Int32Array(lengths.length + 1);
  for (let i = 0; i < lengths.length; i++) starts[i + 1] = starts[i] + lengths[i];
  return starts;
}

/** The run that has an index, among runs with these offsets. */
export function runWith(starts: Int32Array, index: number): number {
  let [low, high] = [0, starts.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= index) low = middle;
    else high = middle;
  }
  return low;
}

/** V8 optimizes a small function that is called often far better than a long loop, so passes over a whole mesh go in runs. */
export function inRuns(length: number, pass: (from: number, to: number) => void): void {
  for (let from = 0; from < length; from += 2 ** 12) pass(from, Math.min(length, from + 2 ** 12));
}

export function equalLists(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Where an array has a value. */
export function indicesOf(array: Uint8Array, value: number): Int32Array {
  const indices: number[] = [];
  for (let i = array.indexOf(value); i >= 0; i = array.indexOf(value, i + 1)) indices.push(i);
  return new Int32Array(indices);
}

export function joinLists(lists: ArrayLike<number>[]): Lists {
  const starts = startsOf(lists.map(({ length }) => length));
  const items = new Int32Array(starts[lists.length]);
  lists.forEach((list, i) => items.set(list, starts[i]));
  return { starts, items };
}

/** first, first + step, … */
export function sequence(length: number, first = 0, step = 1): Int32Array {
  const values = new Int32Array(length);
  for (let i = 0; i < length; i++) values[i] = first + i * step;
  return values;
}

/** The unknowns of nodes that have `block` each. */
export function unknownsOf(nodes: Int32Array, block: number): Int32Array {
  if (block === 1) return nodes;
  const unknowns = new Int32Array(nodes.length * block);
  for (let k = 0, i = 0; k < nodes.length; k++) for (let c = 0; c < block; c++) unknowns[i++] = nodes[k] * block + c;
  return unknowns;
}

export function pick(
  values: ArrayLike<number>,
  indices: Int32Array,
  picked: Float64Array = new Float64Array(indices.length),
): Float64Array {
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

export function place(values: ArrayLike<number>, indices: Int32Array, target: Float64Array): void {
  for (let i = 0; i < indices.length; i++) target[indices[i]] = values[i];
}

export function joinVectors(vectors: Float64Array[]): Float64Array {
  const joined = new Float64Array(vectors.reduce((sum, { length }) => sum + length, 0));
  vectors.reduce((start, vector) => (joined.set(vector, start), start + vector.length), 0);
  return joined;
}

export function lengthAt({ starts }: Lists, index: number): number {
  return starts[index + 1] - starts[index];
}
