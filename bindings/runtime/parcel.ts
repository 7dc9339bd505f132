// A system on its way to a worker. Cloning a hundred megabytes in one message would freeze the page.
import { isMatrix, SparseMatrix } from "../linear/sparse-matrix.js";
import { nextTurn } from "../parallel/next-turn.js";

/** A copy of a system, whose buffers can move. Its matrices are listed, since a message drops their class. */
export interface Parcel {
  system: unknown;
  matrices: object[];
}

const SLICE_ENTRIES = 2 ** 17;
const BUSY_MILLISECONDS = 8;
/** No system is deeper, so a cycle ends here. */
const DEEPEST = 6;

/** Copies in slices, between which the page goes on. Nothing is checked here: the worker's solver does that. */
export async function pack(whole: unknown, checkAbort: () => void): Promise<{ parcel: Parcel; moved: ArrayBuffer[] }> {
  const [matrices, moved]: [object[], ArrayBuffer[]] = [[], []];
  let rested = performance.now();
  const copyNumbers = async (values: Float64Array | number[]): Promise<unknown> => {
    const typed = ArrayBuffer.isView(values);
    const copy = new (typed ? (values.constructor as typeof Float64Array) : Float64Array)(values.length);
    for (let from = 0; from < values.length; from += SLICE_ENTRIES) {
      const to = from + SLICE_ENTRIES;
      const slice: Float64Array | number[] = typed
        ? values.subarray(from, to)
        : Array.prototype.slice.call(values, from, to);
      // Conversion would hide the entry that the solver has to name.
      if (!typed && slice.findIndex((entry) => typeof entry !== "number") >= 0) return Array.from(values);
      copy.set(slice, from);
      if (performance.now() - rested < BUSY_MILLISECONDS) continue;
      await nextTurn();
      checkAbort();
      rested = performance.now();
    }
    moved.push(copy.buffer);
    return copy;
  };
  const visit = async (value: unknown, depth: number): Promise<unknown> => {
    if (typeof value === "function" || depth > DEEPEST) return {};
    if (typeof value !== "object" || value === null) return value;
    const list = value as Float64Array | number[];
    const holdsNumbers = typeof list.length === "number" && typeof list[0] === "number";
    if (ArrayBuffer.isView(value) && !(holdsNumbers && value.buffer instanceof ArrayBuffer)) return value;
    if (holdsNumbers) return copyNumbers(list);
    const fields: [string, unknown][] = [];
    for (const [key, field] of Object.entries(value)) fields.push([key, await visit(field, depth + 1)]);
    const copy = Array.isArray(value) ? fields.map(([, item]) => item) : Object.fromEntries(fields);
    if (isMatrix(value)) matrices.push(copy);
    return copy;
  };
  return { parcel: { system: await visit(whole, 0), matrices }, moved };
}

export function unpack({ system, matrices }: Parcel): unknown {
  for (const matrix of matrices) Object.setPrototypeOf(matrix, SparseMatrix.prototype);
  return system;
}
