// The Harwell-Boeing format and its successor, Rutherford-Boeing (Duff, Grimes and Lewis, RAL-92-086 and RAL-97-031).
import { Scanner } from "../scanner.js";
import {
  Entries,
  indexRange,
  type Shape,
  type ShapeCheck,
  type Symmetry,
  unsupportedKind,
  vectorsOfSize,
} from "./entries.js";
import { FieldReader, type FortranFormat, parseFormat } from "./fortran.js";

/** The kind of value, the symmetry, and whether the matrix is assembled or elemental. */
const TYPE = /^[ricpq][suhzr][ae]$/i;
const SYMMETRIES: Partial<Record<string, Symmetry>> = { s: "symmetric", h: "symmetric", z: "skew-symmetric" };
/** One parenthesized format, which may hold another pair and touch its neighbours. */
const FORMAT = /\((?:[^()]|\([^()]*\))*\)/g;

type Formats = [pointers: FortranFormat, indices: FortranFormat, values: FortranFormat];

/** Where the line of line counts begins, which is the one before the type; or -1. The title may be blank. */
function findCounts(bytes: Uint8Array): number {
  const scanner = new Scanner(bytes, "");
  for (let line = 0, counts = -1; line < 3; line++) {
    const word = scanner.word();
    if (counts >= 0 && TYPE.test(word)) return counts;
    counts = /^\d+$/.test(word) ? scanner.start : -1;
    scanner.skipLine();
  }
  return -1;
}

export function isBoeing(bytes: Uint8Array): boolean {
  return findCounts(bytes) >= 0;
}

/** Reads the rest of a header line. Fortran takes a blank count as 0, so all but the first `required` may be absent. */
function readCounts(scanner: Scanner, names: string[], required: number): number[] {
  const counts = names.map((name, k) => {
    const what = `the number of ${name}`;
    if (scanner.nextOnLine() < 0) {
      if (k < required) throw scanner.error(`expected ${what}, but the line ends.`);
      return 0;
    }
    const count = scanner.integer(what);
    if (count < 0) throw scanner.expected(what);
    return count;
  });
  scanner.skipLine();
  return counts;
}

function readShape(scanner: Scanner): Shape {
  const [field, symmetry, assembly] = scanner.word().toLowerCase();
  if (field === "c") throw unsupportedKind(scanner, "complex");
  if (field === "p" || field === "q") throw unsupportedKind(scanner, "pattern");
  if (assembly === "e") throw unsupportedKind(scanner, "elemental");
  const [rows, columns, count] = readCounts(scanner, ["rows", "columns", "entries"], 3);
  return { rows, columns, count, symmetry: SYMMETRIES[symmetry] ?? "general" };
}

function readFormats(scanner: Scanner, count: number): FortranFormat[] {
  scanner.skipSpace();
  const texts = scanner.restOfLine().slice(0, 200).match(FORMAT) ?? [];
  if (texts.length < count) throw scanner.error(`expected ${count} Fortran formats, but found ${texts.length}.`);
  const formats = texts.slice(0, count).map((text) => parseFormat(scanner, text));
  if (formats[0].integer && formats[1].integer) return formats;
  throw scanner.error("expected integer formats, such as (16I5), for the pointers and the indices.");
}

/** Each column has a pointer in the file, even an empty one. */
function allocate(scanner: Scanner, shape: Shape): Entries {
  scanner.checkPromise(shape.columns, "columns", 1);
  return new Entries(scanner, shape);
}

function readPointers(scanner: Scanner, format: FortranFormat, { columns, count }: Shape): Int32Array {
  const fields = new FieldReader(scanner, format, columns + 1, "column pointers");
  const starts = new Int32Array(columns + 1);
  for (let j = 0; j <= columns; j++) {
    const pointer = fields.next();
    if (j === 0 && pointer !== 1) throw scanner.error(`expected 1 as the first column pointer, but found ${pointer}.`);
    if (j > 0 && pointer <= starts[j - 1]) {
      throw scanner.error(`expected column pointers that never fall, but ${pointer} follows ${starts[j - 1] + 1}.`);
    }
    if (pointer > count + 1 || (j === columns && pointer <= count)) {
      throw scanner.error(
        `${count} entries are promised, so the column pointers must end at ${count + 1}, but one is ${pointer}.`,
      );
    }
    starts[j] = pointer - 1;
  }
  return starts;
}

function readColumns(scanner: Scanner, [pointerFormat, indexFormat, valueFormat]: Formats, entries: Entries): void {
  const { rows, columns, count } = entries.shape;
  const starts = readPointers(scanner, pointerFormat, entries.shape);
  const indexFields = new FieldReader(scanner, indexFormat, count, "row indices");
  const indices = new Int32Array(count);
  for (let e = 0; e < count; e++) {
    const index = indexFields.next();
    if (index < 1 || index > rows) throw scanner.error(indexRange("a row index", rows, index));
    indices[e] = index - 1;
  }
  const values = new FieldReader(scanner, valueFormat, count, "values");
  for (let j = 0; j < columns; j++) {
    for (let e = starts[j]; e < starts[j + 1]; e++) entries.add(indices[e], j, values.next());
  }
}

interface Loads {
  /** Initial guesses or exact solutions follow, which are not read. */
  followed: boolean;
  read(): Float64Array[];
}

/** Reads the header's fifth line, which describes the right-hand sides. */
function describeLoads(scanner: Scanner, rows: number, formats: Formats): Loads {
  let type = scanner.word().toLowerCase();
  if (!/^[fm][a-z]{0,2}$/.test(type)) throw scanner.expected("the type of the right-hand sides, F or M");
  // A blank stands for an absent guess, as in "F X".
  if (/[a-z]/i.test(String.fromCharCode(scanner.bytes[scanner.nextOnLine()]))) type += scanner.word().toLowerCase();
  const [columns, stored] = readCounts(scanner, ["right-hand sides", "right-hand side entries"], 1);
  const sparse = type.startsWith("m");
  const shape: Shape = { rows, columns, count: sparse ? stored : rows * columns, symmetry: "general" };
  if (columns === 0) return { followed: true, read: () => [] };
  vectorsOfSize(rows)(scanner, shape);
  const entries = allocate(scanner, shape);
  const read = (): Float64Array[] => {
    if (sparse) readColumns(scanner, formats, entries);
    else {
      const values = new FieldReader(scanner, formats[2], shape.count, "right-hand side values");
      for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) entries.add(i, j, values.next());
    }
    return entries.toVectors(rows);
  };
  return { followed: /[gx]/.test(type), read };
}

/** Reads a file that passed `isBoeing`. */
export function readBoeing(scanner: Scanner, check: ShapeCheck): { entries: Entries; rhs: Float64Array[] } {
  scanner.position = findCounts(scanner.bytes);
  const sections = ["lines", "pointer lines", "index lines", "value lines", "right-hand side lines"];
  const hasLoads = readCounts(scanner, sections, 1)[4] > 0;
  const shape = readShape(scanner);
  check(scanner, shape);
  const entries = allocate(scanner, shape);
  const [pointers, indices, values, loadValues] = readFormats(scanner, hasLoads ? 4 : 3);
  const loads = hasLoads ? describeLoads(scanner, shape.rows, [pointers, indices, loadValues]) : undefined;
  readColumns(scanner, [pointers, indices, values], entries);
  const rhs = loads?.read() ?? [];
  if (!loads?.followed && scanner.word() !== "")
    throw scanner.expected("the end of the file after the values promised");
  return { entries, rhs };
}
