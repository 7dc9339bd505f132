// Copying a system to a worker in slices, since one message of a hundred megabytes would freeze the page.
import { SparseMatrix } from "../linear/sparse-matrix.js";
import { nextTurn } from "../parallel/next-turn.js";
import { isMatrix } from "./check-source.js";

type Numbers = Float64Array | number[];

/** Entries of the array with this number, from `offset` on. */
export interface Slice {
  array: number;
  offset: number;
  length: number;
  entries: Numbers;
}

/** A value whose arrays of numbers have gone ahead as slices. */
export type Parcel =
  { array: number } | { list: Parcel[] } | { fields: [string, Parcel][]; matrix: boolean } | { plain: unknown };

const SLICE_ENTRIES = 2 ** 17;
const BUSY_MILLISECONDS = 8;

function holdsNumbers(value: object): value is Numbers {
  return typeof (value as Numbers).length === "number" && typeof (value as Numbers)[0] === "number";
}

/** Sends the slices, and returns the rest. Nothing is checked here: the worker's solver does that. */
export async function pack(whole: unknown, send: (slice: Slice, moved: ArrayBuffer[]) => void): Promise<Parcel> {
  let [arrays, rested] = [0, performance.now()];
  const sendArray = async (values: Numbers): Promise<Parcel> => {
    const { length } = values;
    const slice: (from: number, to: number) => Numbers = (ArrayBuffer.isView(values) ? values : []).slice;
    for (let offset = 0; offset < length; offset += SLICE_ENTRIES) {
      const entries = slice.call(values, offset, offset + SLICE_ENTRIES);
      send({ array: arrays, offset, length, entries }, Array.isArray(entries) ? [] : [entries.buffer as ArrayBuffer]);
      if (performance.now() - rested < BUSY_MILLISECONDS) continue;
      await nextTurn();
      rested = performance.now();
    }
    return { array: arrays++ };
  };
  const visit = async (value: unknown, depth: number): Promise<Parcel> => {
    // No system is deeper than this, so a cycle ends here, and the solver refuses the key that leads to it.
    if (typeof value === "function" || depth > 5) return { plain: {} };
    if (typeof value !== "object" || value === null) return { plain: value };
    const shared = ArrayBuffer.isView(value) && !(value.buffer instanceof ArrayBuffer);
    if (!shared && holdsNumbers(value)) return sendArray(value);
    if (ArrayBuffer.isView(value)) return { plain: value };
    const fields: [string, Parcel][] = [];
    for (const [key, field] of Object.entries(value)) fields.push([key, await visit(field, depth + 1)]);
    return Array.isArray(value) ? { list: fields.map(([, item]) => item) } : { fields, matrix: isMatrix(value) };
  };
  return visit(whole, 0);
}

/** Collects the slices of one parcel. */
export class Unpacker {
  private readonly arrays: Numbers[] = [];

  add({ array, offset, length, entries }: Slice): void {
    const target = (this.arrays[array] ??= new (entries.constructor as new (length: number) => Numbers)(length));
    if (Array.isArray(target)) entries.forEach((entry: number, i: number) => (target[offset + i] = entry));
    else target.set(entries, offset);
  }

  unpack(parcel: Parcel): unknown {
    if ("plain" in parcel) return parcel.plain;
    if ("array" in parcel) return this.arrays[parcel.array];
    if ("list" in parcel) return parcel.list.map((item) => this.unpack(item));
    const object = Object.fromEntries(parcel.fields.map(([key, field]) => [key, this.unpack(field)]));
    return parcel.matrix ? Object.setPrototypeOf(object, SparseMatrix.prototype) : object;
  }
}
