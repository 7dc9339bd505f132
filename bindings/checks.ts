// Checks for the public edge. Each returns its input in the form that the library uses, or throws a `SolverError`.
import { type ErrorCode, SolverError } from "./errors.js";

/** Whole numbers. Readers of NumPy, HDF5 and Arrow files give them with 64 bits. */
export type Indices = ArrayLike<number> | BigInt64Array | BigUint64Array;

export function invalidInput(message: string): SolverError {
  return new SolverError("invalidInput", message);
}

export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "an array" : "an object";
  return typeof value === "function" ? "a function" : String(value);
}

export function checkCount(name: string, value: unknown, least = 0, code: ErrorCode = "invalidInput"): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) < 2 ** 31 - 1) return value as number;
  throw new SolverError(code, `${name} must be a whole number of at least ${least}, but is ${describeValue(value)}.`);
}

export function checkLength(name: string, array: Indices, length?: number, why = ""): void {
  if (typeof array !== "object" || typeof array?.length !== "number") {
    throw invalidInput(`${name} must be an array of numbers, but is ${describeValue(array)}.`);
  }
  if (length !== undefined && array.length !== length) {
    throw invalidInput(`${name} has ${array.length} entries, but ${length} are expected${why && `: ${why}`}.`);
  }
}

/** Small functions get optimized early in a long loop, so scans go in runs. */
function firstFailure(length: number, scan: (from: number, to: number) => number): number {
  for (let from = 0; from < length; from += 2 ** 14) {
    const failure = scan(from, Math.min(length, from + 2 ** 14));
    if (failure >= 0) return failure;
  }
  return -1;
}

/** This and `allBelow` see one type of array each, which makes them several times as fast as the general scans. */
function allFinite(values: Float64Array, from: number, to: number): boolean {
  for (let i = from; i < to; i++) if (values[i] - values[i] !== 0) return false;
  return true;
}

function allBelow(indices: Int32Array, from: number, to: number, bound: number): boolean {
  let signs = 0;
  for (let i = from; i < to; i++) signs |= indices[i] | (bound - 1 - indices[i]);
  return signs >= 0;
}

const CAUSES: Partial<Record<string, string>> = {
  number: " A division by zero or an overflow may have produced it.",
  bigint: " Only indices may be BigInts: convert these with Float64Array.from(array, Number).",
};

/** The result may be the caller's own array, which must not be altered. */
export function checkFinite(name: string, values: ArrayLike<number>, length?: number, why?: string): Float64Array {
  checkLength(name, values, length, why);
  const bad = firstFailure(values.length, (from, to) => {
    if (values instanceof Float64Array && allFinite(values, from, to)) return -1;
    for (let i = from; i < to; i++) if (!Number.isFinite(values[i])) return i;
    return -1;
  });
  if (bad < 0) return values instanceof Float64Array ? values : Float64Array.from(values);
  const cause = CAUSES[typeof values[bad]] ?? "";
  throw invalidInput(`${name}[${bad}] is ${describeValue(values[bad])}, not a finite number.${cause}`);
}

/** Known by its entries, since a sandbox may have array classes of its own. */
export function hasBigInts(indices: Indices): indices is BigInt64Array | BigUint64Array {
  return ArrayBuffer.isView(indices) && typeof indices[0] === "bigint";
}

/** For offsets and numbers that may pass 2³¹. */
export function withoutBigInts(indices: Indices): ArrayLike<number> {
  return hasBigInts(indices) ? Float64Array.from(indices as BigInt64Array, Number) : indices;
}

/** Reads the two halves of each entry, which is far faster than making a BigInt of it. What does not fit turns negative. */
function lowWords({ buffer, byteOffset, length }: BigInt64Array | BigUint64Array): Int32Array {
  const [words, low] = [new Int32Array(buffer, byteOffset, 2 * length), new Int32Array(length)];
  for (let i = 0; i < length; i++) low[i] = words[2 * i + 1] === 0 ? words[2 * i] : -1;
  return low;
}

/** The result may be the caller's own array, which must not be altered. */
export function checkIndices(name: string, given: Indices, bound: number, length?: number, why?: string): Int32Array {
  checkLength(name, given, length, why);
  const indices = hasBigInts(given) ? lowWords(given) : given;
  const bad = firstFailure(indices.length, (from, to) => {
    if (indices instanceof Int32Array && allBelow(indices, from, to, bound)) return -1;
    for (let i = from; i < to; i++)
      if (!(Number.isInteger(indices[i]) && indices[i] >= 0 && indices[i] < bound)) return i;
    return -1;
  });
  if (bad < 0) return indices instanceof Int32Array ? indices : Int32Array.from(indices);
  const oneBased = indices[bad] === bound && !Array.prototype.includes.call(indices, 0);
  throw invalidInput(
    `${name}[${bad}] is ${describeValue(given[bad])}, but must be a whole number from 0 to ${bound - 1}.` +
      (oneBased ? " The indices seem to start at 1; subtract 1 from each." : ""),
  );
}

/** Offsets into a list of `total` entries: from 0 to `total`, never falling. */
export function checkStarts(name: string, starts: Indices, total: number, length?: number): Int32Array {
  checkLength(name, starts, length, "one more than the size");
  const numberAt = (i: number): unknown => (hasBigInts(starts) ? Number(starts[i]) : starts[i]);
  if (numberAt(0) !== 0) {
    const hint =
      numberAt(0) === 1 ? " The offsets seem to start at 1; subtract 1 from each, and from the indices." : "";
    throw invalidInput(`${name}[0] is ${describeValue(starts[0])}, but must be 0.${hint}`);
  }
  const last = starts.length - 1;
  if (numberAt(last) !== total)
    throw invalidInput(`${name}[${last}] is ${starts[last]}, but there are ${total} entries.`);
  const checked = checkIndices(name, starts, total + 1);
  for (let i = 0; i < last; i++) {
    if (checked[i + 1] < checked[i]) throw invalidInput(`${name}[${i + 1}] is less than the offset before it.`);
  }
  return checked;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** "Did you mean …?" for a near miss, followed by all the known names. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = name.toLowerCase().slice(0, 64);
  const distances = known.map((candidate) => editDistance(typed, candidate.toLowerCase()));
  const least = Math.min(...distances);
  const guess = least <= Math.max(1, typed.length / 3) ? `Did you mean "${known[distances.indexOf(least)]}"? ` : "";
  return `${guess}Known: ${known.join(", ") || "none"}.`;
}

/** Refuses anything but an object whose keys are all `known`. */
export function checkKeys(
  name: string,
  object: unknown,
  known: readonly string[],
  code: ErrorCode = "invalidInput",
): void {
  if (typeof object !== "object" || object === null || Array.isArray(object)) {
    throw new SolverError(code, `${name} must be an object, but is ${describeValue(object)}.`);
  }
  const unknown = Object.keys(object).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new SolverError(code, `${name} has no key "${unknown}". ${suggest(unknown, known)}`);
}

export function checkChoice<const Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
  code: ErrorCode = "invalidOption",
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw new SolverError(code, `${name} cannot be ${describeValue(value)}. ${suggest(String(value), choices)}`);
}

/** A finite number strictly between `above` and `below`. */
export function checkRange(
  name: string,
  value: unknown,
  above: number,
  below = Infinity,
  code: ErrorCode = "invalidOption",
): number {
  if (typeof value === "number" && value > above && value < below) return value;
  const bounds = [above > -Infinity && `above ${above}`, below < Infinity && `below ${below}`].filter(Boolean);
  throw new SolverError(
    code,
    `${name} must be a finite number ${bounds.join(" and ")}, but is ${describeValue(value)}.`.replace(" ,", ","),
  );
}
