// Tables as spreadsheets and data frames save them. They are rewritten byte for byte into numbers between blanks, so
// that one reader serves both and its errors give the right lines.
import { decodeText } from "../bytes.js";
import { integerAt } from "../numbers.js";
import { errorAt, type Scanner } from "../scanner.js";
import { atComment, seekData } from "./lines.js";

const [SPACE, QUOTE, COMMA, POINT, SEMICOLON] = [...' ",.;'].map((c) => c.charCodeAt(0));
/** So many rows show what the commas mean. */
const SAMPLE_ROWS = 2 ** 16;
const NUMBER = /^[+-]?([.,]?\d[\d.,]*([ed][+-]?\d+)?|nan|inf(inity)?)$/i;
const WITH_DECIMAL_COMMA = /^[+-]?\d+,\d+([ed][+-]?\d+)?$/i;
const WITH_THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+$/;
const MISSING = /^(n\/?a|null|none)$/i;
const ROW_LABEL = /^(|id|index|node|row)$/i;

/** Visits each line that has data, without its comment, until `visit` returns false. The scanner does not move. */
function forEachRow(scanner: Scanner, visit: (from: number, to: number) => boolean | void): void {
  const { position } = scanner;
  while (seekData(scanner)) {
    const from = scanner.position;
    const end = scanner.skipLine();
    let to = from;
    while (to < end && !(atComment(scanner, to) && scanner.bytes[to - 1] <= SPACE)) to++;
    if (visit(from, to) === false) break;
  }
  scanner.start = scanner.position = position;
}

function textOf({ bytes }: Scanner, from: number, to: number): string {
  return decodeText(bytes.subarray(from, Math.min(to, from + 2 ** 12))).trim();
}

/** Moves past a title and a header row, which are the leading lines that hold a name. Returns the last one. */
function skipHeader(scanner: Scanner): string | undefined {
  let [header, position]: [string | undefined, number] = [undefined, scanner.position];
  forEachRow(scanner, (from, to) => {
    const row = textOf(scanner, from, to);
    const words = row.replaceAll('"', "").split(/[\s,;]/);
    const [first] = words;
    // A data frame leaves the cell above its row labels empty, and may number its columns.
    const isName = (word: string): boolean => /\p{L}/u.test(word) && !NUMBER.test(word);
    const isHeader =
      first === ""
        ? words.some(isName) || words.every((word, k) => word === "" || word === String(k - 1))
        : isName(first) && !MISSING.test(first);
    if (isHeader) [header, position] = [words.some(Boolean) ? row : header, to];
    return isHeader;
  });
  scanner.position = position;
  return header;
}

function hasMarks(scanner: Scanner): boolean {
  const { bytes } = scanner;
  let found = false;
  forEachRow(scanner, (from, to) => {
    for (let at = from; at < to; at++) found ||= bytes[at] === COMMA || bytes[at] === SEMICOLON || bytes[at] === QUOTE;
    return !found;
  });
  return found;
}

/** What parts the fields: a semicolon, a comma, or blanks. With the first and the last, a comma is a decimal one. */
function findSeparator(scanner: Scanner, header: string | undefined, size: number): number {
  const rows: { text: string; offset: number }[] = [];
  forEachRow(scanner, (from, to) => rows.push({ text: textOf(scanner, from, to), offset: from }) < SAMPLE_ROWS);
  if (rows.some(({ text }) => text.includes(";"))) return SEMICOLON;
  const words = rows.flatMap(({ text }) => text.replace(/"[^"]*"/g, "q").split(/\s+/));
  const withCommas = words.filter((word) => word.includes(","));
  if (withCommas.length === 0) return SPACE;
  if (!withCommas.every((word) => WITH_DECIMAL_COMMA.test(word))) return COMMA;
  if (words.length > rows.length || (header !== undefined && !/,/.test(header.replace(/"[^"]*"/g, "")))) return SPACE;
  if (header !== undefined || (rows.length === 1 && size === 2)) return COMMA;
  const { text, offset } = rows.find((row) => row.text.includes(","))!;
  throw errorAt(
    { scanner, offset },
    `commas are ambiguous here: ${JSON.stringify(text)} may be two numbers, or one with a decimal comma. ` +
      'Add a header row that names the columns, such as "x,y" or "x".',
  );
}

/** Refuses decimal commas that may be marks between thousands. */
class MarkCheck {
  private point = -1;
  private comma = -1;
  private mayBeThousands: boolean;

  constructor(
    private readonly scanner: Scanner,
    separator: number,
  ) {
    this.mayBeThousands = separator !== SEMICOLON;
  }

  see(from: number, to: number): void {
    const field = this.scanner.bytes.subarray(from, to);
    if (this.point < 0 && field.includes(POINT)) this.point = from;
    if (!field.includes(COMMA)) return;
    if (this.comma < 0) this.comma = from;
    this.mayBeThousands &&= WITH_THOUSANDS.test(textOf(this.scanner, from, to));
  }

  finish(): void {
    const { scanner, point, comma } = this;
    if (comma < 0 || (point < 0 && !this.mayBeThousands)) return;
    throw errorAt(
      { scanner, offset: Math.max(point, comma) },
      "it is not clear whether this file has decimal commas or marks between thousands. Write it with decimal points only.",
    );
  }
}

/** Where each field of a row begins and ends, without blanks and quotes, and without the empty ones at the row's end. */
function splitRow(bytes: Uint8Array, from: number, to: number, separator: number): [number, number][] {
  const fields: [number, number][] = [];
  const isPadding = (at: number): boolean => bytes[at] <= SPACE || bytes[at] === QUOTE;
  for (let at = from; at < to; at++) {
    let start = at;
    for (let isQuoted = false; at < to && (isQuoted || Math.max(bytes[at], SPACE) !== separator); at++)
      if (bytes[at] === QUOTE) isQuoted = !isQuoted;
    let end = at;
    while (start < end && isPadding(start)) start++;
    while (start < end && isPadding(end - 1)) end--;
    if (start < end || separator !== SPACE) fields.push([start, end]);
  }
  while (fields.length > 0 && fields.at(-1)![0] === fields.at(-1)![1]) fields.pop();
  return fields;
}

/** A scanner over the same table of `size` rows with only numbers and blanks, or undefined if it is so already. */
export function withoutCsvSyntax(scanner: Scanner, size: number): Scanner | undefined {
  const header = skipHeader(scanner);
  if (header === undefined && !hasMarks(scanner)) return undefined;
  const separator = findSeparator(scanner, header, size);
  const { bytes, position } = scanner;
  const [corner, ...titles] = header?.replaceAll('"', "").split(separator === SPACE ? /\s+/ : /[,;]/) ?? [];
  const hasRowLabels = titles.length > 0 && ROW_LABEL.test(corner.trim());
  const plain = bytes.slice();
  const marks = new MarkCheck(scanner, separator);
  let label = NaN;
  forEachRow(scanner, (from, to) => {
    plain.fill(SPACE, from, to);
    for (const [k, [start, end]] of splitRow(bytes, from, to, separator).entries()) {
      const refuse = (what: string): Error => errorAt({ scanner, offset: start }, `expected ${what}.`);
      if (k === 0 && hasRowLabels) {
        const previous = label;
        label = integerAt(bytes, start, end);
        if (label === previous + 1 || (Number.isNaN(previous) && label <= 1)) continue;
        throw refuse("the first column to number the rows in order, from 0 or 1");
      }
      if (start === end) throw refuse(`a number, but field ${k + 1} is empty`);
      marks.see(start, end);
      for (let at = start; at < end; at++) {
        if (bytes[at] <= SPACE) throw refuse(`one number in field ${k + 1}, but it holds a blank`);
        plain[at] = bytes[at] === COMMA ? POINT : bytes[at];
      }
    }
  });
  marks.finish();
  return Object.assign(scanner.sibling(plain, scanner.name), { position });
}
