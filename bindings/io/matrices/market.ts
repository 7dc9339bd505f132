// The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935).
import type { Scanner } from "../scanner.js";
import { Entries, indexRange, type Shape, type ShapeCheck, type Symmetry, unsupportedKind } from "./entries.js";
import { atComment, endLine, lineHasMore, requireMore, seekData, wordsOnLine } from "./lines.js";

export interface Banner {
  /** A vector has no column count and no column indices. */
  vector: boolean;
  sparse: boolean;
  symmetry: Symmetry;
}

const SYMMETRIES = ["general", "symmetric", "skew-symmetric", "skew", "hermitian"] as const;

function bannerWord<const Word extends string>(scanner: Scanner, words: readonly Word[]): Word {
  const what = `one of ${words.join(", ")} in the banner`;
  requireMore(scanner, what);
  const word = scanner.word().toLowerCase() as Word;
  if (!words.includes(word)) throw scanner.expected(what);
  return word;
}

/** Reads the banner if the comments at the top have one; otherwise moves past them. */
export function readBanner(scanner: Scanner): Banner | undefined {
  for (; atComment(scanner, scanner.skipSpace()); scanner.skipLine()) {
    let mark = scanner.word();
    // A comment may open with the format's name too, so a stray space is allowed only after a doubled mark.
    if (mark === "%%" && lineHasMore(scanner)) mark += scanner.word();
    if (!/^%+MatrixMarket$/i.test(mark)) continue;
    const vector = bannerWord(scanner, ["matrix", "vector"]) === "vector";
    const sparse = bannerWord(scanner, ["coordinate", "array"]) === "coordinate";
    const field = bannerWord(scanner, ["real", "double", "integer", "unsigned-integer", "complex", "pattern"]);
    if (field === "complex" || field === "pattern") throw unsupportedKind(scanner, field);
    const word = lineHasMore(scanner) ? bannerWord(scanner, SYMMETRIES) : "general";
    endLine(scanner);
    return { vector, sparse, symmetry: word === "skew" ? "skew-symmetric" : word === "hermitian" ? "symmetric" : word };
  }
  return undefined;
}

/** Without a banner, the widths of the size line and of the first entry tell the form. Symmetry is never guessed. */
function inferBanner(scanner: Scanner): Banner {
  const { position } = scanner;
  const sparse = wordsOnLine(scanner) > 2;
  scanner.skipLine();
  const width = seekData(scanner) ? wordsOnLine(scanner) : 0;
  if (sparse && width === 2) throw unsupportedKind(scanner, "pattern");
  if (sparse && width === 4) throw unsupportedKind(scanner, "complex");
  scanner.position = position;
  return { vector: false, sparse, symmetry: "general" };
}

function readShape(scanner: Scanner, { vector, sparse, symmetry }: Banner): Shape {
  const readCount = (what: string): number => {
    if (scanner.remaining > 0) requireMore(scanner, what);
    const count = scanner.integer(what);
    if (count < 0) throw scanner.expected(what);
    return count;
  };
  seekData(scanner);
  const rows = readCount("the number of rows");
  const columns = vector ? 1 : readCount("the number of columns");
  const triangle = (rows * (symmetry === "symmetric" ? rows + 1 : Math.max(0, rows - 1))) / 2;
  const count = sparse ? readCount("the number of entries") : symmetry === "general" ? rows * columns : triangle;
  endLine(scanner);
  return { rows, columns, count, symmetry };
}

function readIndex(scanner: Scanner, what: string, bound: number): number {
  const index = scanner.integer(what);
  if (index < 1 || index > bound) throw scanner.error(indexRange(what, bound, index));
  return index - 1;
}

function seekEntry(scanner: Scanner, done: number, count: number): void {
  if (seekData(scanner)) return;
  throw scanner.error(`${count} entries are promised, but the file ends after ${done}. It may be cut short.`);
}

function readCoordinates(scanner: Scanner, entries: Entries, vector: boolean): void {
  const { rows, columns, count } = entries.shape;
  for (let e = 0; e < count; e++) {
    seekEntry(scanner, e, count);
    const row = readIndex(scanner, "a row index", rows);
    if (!vector) requireMore(scanner, "a column index");
    const column = vector ? 0 : readIndex(scanner, "a column index", columns);
    requireMore(scanner, "a value");
    entries.add(row, column, scanner.real("a value"));
    endLine(scanner);
  }
}

function readArray(scanner: Scanner, entries: Entries): void {
  const { rows, columns, count, symmetry } = entries.shape;
  for (let column = 0, e = 0; e < count; column++) {
    const first = symmetry === "general" ? 0 : symmetry === "symmetric" ? column : column + 1;
    for (let row = first; row < rows; row++) {
      seekEntry(scanner, e++, count);
      const value = scanner.real("a value");
      if (value !== 0) entries.add(row, column, value);
      // Values run down the columns, so a table typed row by row would come out transposed.
      if (rows > 1 && columns > 1) endLine(scanner);
    }
  }
}

/** Reads all that follows `readBanner`. */
export function readMarket(scanner: Scanner, given: Banner | undefined, check: ShapeCheck): Entries {
  const banner = given ?? inferBanner(scanner);
  const shape = readShape(scanner, banner);
  check(scanner, shape);
  scanner.checkPromise(shape.count, "entries", banner.sparse ? 4 : 2);
  const entries = new Entries(scanner, shape);
  if (banner.sparse) readCoordinates(scanner, entries, banner.vector);
  else readArray(scanner, entries);
  if (seekData(scanner)) throw scanner.expected(`the end of the file after the ${shape.count} entries promised`);
  return entries;
}
