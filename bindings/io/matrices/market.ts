// The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935).
import type { ComplexInput } from "../../linear/complex.js";
import type { Arena } from "../../wasm/arena.js";
import { integerAt } from "../numbers.js";
import type { Scanner } from "../scanner.js";
import { Entries, indexRange, type Shape, type ShapeCheck, type Symmetry, unsupportedKind } from "./entries.js";
import { atComment, endLine, requireMore, seekData, wordsOnLine } from "./lines.js";
import { PlainLines } from "./plain-lines.js";

export interface Banner {
  /** A vector has no column count and no column indices. */
  vector: boolean;
  sparse: boolean;
  symmetry: Symmetry;
  /** Of a complex file, the symmetry of the imaginary part. */
  imaginary?: Symmetry;
}

type Parts = ComplexInput<Entries>;

/** Generous, since a banner taken for a comment would turn one triangle into the whole matrix. */
const BANNER = /^(?:%%+\s*MatrixMarket|[%#]+\s*Matrix\s?Market(?=\s*(?:matrix|vector)\s+(?:coordinate|array)))/i;

function parseBanner(scanner: Scanner, words: string[]): Banner {
  const choose = <const Word extends string>(word: string | undefined, choices: readonly Word[]): Word => {
    if (choices.includes(word as Word)) return word as Word;
    const found = word ? `found ${JSON.stringify(word.slice(0, 40))}` : "the line ends";
    throw scanner.error(`expected one of ${choices.join(", ")} in the banner, but ${found}.`);
  };
  const vector = choose(words[0], ["matrix", "vector"]) === "vector";
  const sparse = choose(words[1], ["coordinate", "array"]) === "coordinate";
  const field = choose(words[2], ["real", "double", "integer", "unsigned-integer", "complex", "pattern"]);
  if (field === "pattern") throw unsupportedKind(scanner, field);
  const word = choose(words[3] ?? "general", ["general", "symmetric", "skew-symmetric", "skew", "hermitian"]);
  if (words.length > 4) throw scanner.error(`expected the banner to end after "${word}", but more follows.`);
  const symmetry = word === "skew" ? "skew-symmetric" : word === "hermitian" ? "symmetric" : word;
  if (field === "complex")
    return { vector, sparse, symmetry, imaginary: word === "hermitian" ? "skew-symmetric" : symmetry };
  return { vector, sparse, symmetry };
}

/** Reads the banner if the comments at the top have one; otherwise moves past them. */
export function readBanner(scanner: Scanner): Banner | undefined {
  while (atComment(scanner, scanner.skipSpace())) {
    const line = scanner.restOfLine();
    if (BANNER.test(line)) return parseBanner(scanner, line.replace(BANNER, "").trim().toLowerCase().split(/\s+/));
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

/** A count or an index. Writers such as numpy.savetxt give these as floating-point numbers too. */
function readWhole(scanner: Scanner, what: string): number {
  const end = scanner.skipWord();
  const { bytes, start } = scanner;
  const plain = integerAt(bytes, start, end);
  if (!Number.isNaN(plain)) return plain;
  const value = scanner.decimalAt(start, end);
  if (!Number.isSafeInteger(value)) throw scanner.expected(what);
  scanner.position = start;
  const [, decimals, exponent] = /\.(\d*)[ed]\+?(\d+)$/i.exec(scanner.word()) ?? [];
  if (Number(exponent) > decimals?.length) throw scanner.expected(`${what} with all its digits`);
  return value;
}

function readShape(scanner: Scanner, { vector, sparse, symmetry }: Banner): Shape {
  const readCount = (what: string): number => {
    if (scanner.remaining > 0) requireMore(scanner, what);
    const count = readWhole(scanner, what);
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
  const index = readWhole(scanner, what);
  if (index < 1 || index > bound) throw scanner.error(indexRange(what, bound, index));
  return index - 1;
}

function seekEntry(scanner: Scanner, done: number, count: number): void {
  if (seekData(scanner)) return;
  throw scanner.error(`${count} entries are promised, but the file ends after ${done}. It may be cut short.`);
}

/** An imaginary part on the diagonal of a Hermitian matrix is put down to rounding up to this share of the real part. */
const ROUNDING = 1e-14;

function readValue(scanner: Scanner, { real, imaginary }: Parts, row: number, column: number, keepZero: boolean): void {
  const value = scanner.real("a value");
  if (keepZero || value !== 0) real.add(row, column, value);
  if (!imaginary) return;
  requireMore(scanner, "an imaginary part");
  const part = scanner.real("an imaginary part");
  if (row === column && imaginary.shape.symmetry !== real.shape.symmetry) {
    if (Math.abs(part) <= ROUNDING * Math.abs(value)) return;
    throw scanner.error(
      `expected a real number on the diagonal of a Hermitian matrix, but its imaginary part is ${part}.`,
    );
  }
  if (part !== 0) imaginary.add(row, column, part);
}

function readCoordinates(arena: Arena, scanner: Scanner, parts: Parts, vector: boolean): void {
  const entries = parts.real;
  const { rows, columns, count, symmetry } = entries.shape;
  const plain =
    vector || parts.imaginary || symmetry === "skew-symmetric" ? undefined : new PlainLines(arena, scanner, entries);
  for (let e = 0; e < count; e++) {
    if (plain && (e += plain.take(count - e)) === count) break;
    seekEntry(scanner, e, count);
    const row = readIndex(scanner, "a row index", rows);
    if (!vector) requireMore(scanner, "a column index");
    const column = vector ? 0 : readIndex(scanner, "a column index", columns);
    requireMore(scanner, "a value");
    readValue(scanner, parts, row, column, true);
    endLine(scanner);
  }
}

function readArray(scanner: Scanner, parts: Parts): void {
  const { rows, columns, count, symmetry } = parts.real.shape;
  for (let column = 0, e = 0; e < count; column++) {
    const first = symmetry === "general" ? 0 : symmetry === "symmetric" ? column : column + 1;
    for (let row = first; row < rows; row++) {
      seekEntry(scanner, e++, count);
      readValue(scanner, parts, row, column, false);
      // Values run down the columns, so a table typed row by row would come out transposed.
      if (rows > 1 && columns > 1) endLine(scanner);
    }
  }
}

/** Reads all that follows `readBanner`. */
export function readMarket(scanner: Scanner, given: Banner | undefined, check: ShapeCheck): Parts {
  const banner = given ?? inferBanner(scanner);
  const shape = readShape(scanner, banner);
  check(scanner, shape);
  const parts = {
    real: new Entries(scanner, shape),
    imaginary: banner.imaginary && new Entries(scanner, { ...shape, symmetry: banner.imaginary }),
  };
  if (banner.sparse) scanner.window!.arena.scoped((arena) => readCoordinates(arena, scanner, parts, banner.vector));
  else readArray(scanner, parts);
  if (seekData(scanner)) throw scanner.expected(`the end of the file after the ${shape.count} entries promised`);
  return parts;
}
