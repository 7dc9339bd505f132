import { invalidInput } from "../checks.js";
import type { SolverError } from "../errors.js";
import type { Csr } from "../linear/formats.js";
import type { Problem, Summand } from "./problem.js";

type Source = Problem["source"];

/** The caller may reuse the arrays of elements, so only a hash of them is kept. */
function hashOf(lists: Int32Array[]): string {
  let [first, second] = [1, 2];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      first = Math.imul(first ^ list[i], 0x01000193);
      second = Math.imul(second + list[i], 0x9e3779b1) ^ (second >>> 15);
    }
  }
  return `${first},${second}`;
}

function changedError(what: string): SolverError {
  return invalidInput(
    `The new values must lie on the same pattern as the first, or on part of it, but ${what}. Set up anew instead.`,
  );
}

/** Of two lists of one type, which is several times as fast as `equalLists`. */
function equalInts(a: Int32Array, b: Int32Array): boolean {
  if (a === b) return true;
  let differences = a.length ^ b.length;
  for (let i = 0; i < a.length && differences === 0; i++) differences = a[i] ^ b[i];
  return differences === 0;
}

export function samePattern(a: Omit<Csr, "values">, b: Omit<Csr, "values">): boolean {
  return equalInts(a.rowStarts, b.rowStarts) && equalInts(a.columns, b.columns);
}

/** The matrix with zeros wherever the pattern has more. */
function padTo(pattern: Omit<Csr, "values">, matrix: Csr): Csr {
  if (samePattern(pattern, matrix)) return matrix;
  const { rowStarts, columns } = pattern;
  const values = new Float64Array(columns.length);
  for (let row = 0; row < matrix.size; row++) {
    for (
      let e = matrix.rowStarts[row], at = rowStarts[row], end = rowStarts[row + 1];
      e < matrix.rowStarts[row + 1];
      e++
    ) {
      const column = matrix.columns[e];
      while (at < end && columns[at] < column) at++;
      if (at < end && columns[at] === column) values[at] = matrix.values[e];
      else if (matrix.values[e] !== 0)
        throw changedError(`entry (${row}, ${column}) is new. An explicit zero in the first matrix keeps room for it`);
    }
  }
  return { size: matrix.size, rowStarts, columns, values };
}

/** What later systems of a solver must keep of its first, so that the partition and the symbolic work serve again. */
export class Pattern {
  /** The unknowns at each node, where they had to be guessed. */
  guessedPerNode: number | undefined;
  private first: { key: string; summands: (Omit<Csr, "values"> & Pick<Summand, "toGlobal">)[] } | undefined;

  /** The first call records the pattern. `shape` holds whatever else must stay the same. */
  fit(source: Source, shape: unknown[]): Source {
    const summands = "summands" in source ? source.summands : [];
    const lists = "elements" in source ? [source.elements.starts, source.elements.nodes] : [];
    const key = [...shape, summands.length, hashOf(lists)].join();
    const first = (this.first ??= {
      key,
      summands: summands.map(({ matrix: { size, rowStarts, columns }, toGlobal }) => ({
        size,
        rowStarts,
        columns,
        toGlobal,
      })),
    });
    if (key !== first.key || summands.some(({ toGlobal }, s) => !equalInts(toGlobal, first.summands[s].toGlobal)))
      throw changedError("the size, the form or the numbering differs");
    if ("elements" in source) return source;
    return {
      summands: summands.map(({ matrix, toGlobal }, s) => ({ matrix: padTo(first.summands[s], matrix), toGlobal })),
    };
  }
}
