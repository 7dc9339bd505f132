// Fortran's formatted input, as far as the Boeing formats use it: one repeated edit descriptor.
import { decodeText } from "../bytes.js";
import { integerAt, parseDecimal } from "../numbers.js";
import type { Scanner } from "../scanner.js";

export interface FortranFormat {
  text: string;
  integer: boolean;
  /** The blanks that an X descriptor puts at the start of each line. */
  indent: number;
  perLine: number;
  /** Of a field, with any blanks that an X descriptor puts beside it. */
  width: number;
  /** The digits after the point that a field without one implies. */
  decimals: number;
  /** kP divides a field without an exponent by 10^k. */
  scale: number;
}

const [SPACE, PLUS, MINUS, POINT] = [..." +-."].map((c) => c.charCodeAt(0));
/** A punched card's last eight columns may hold its sequence number. */
const CARD_COLUMNS = 72;
const LONGEST_FIELD = 100;
/** Skips and a scale, a repeat count, perhaps a group with skips and a scale of its own, and the field. */
const DESCRIPTOR =
  /^\(((?:\d+X,?|[+-]?\d+P,?)*)(\d*)(?:\(((?:\d+X,?|[+-]?\d+P,?)*))?(I|E[SN]?|[DFG])(\d+)(?:\.(\d+)(?:E\d+)?)?(,\d+X)?\)+$/i;
const REAL_FIELD = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:[edq] *([+-]?\d+)|([+-]\d+))?$/i;

/** The blanks that a list of descriptors skips. */
function blanksOf(descriptors: string): number {
  return (descriptors.match(/\d+(?=X)/gi) ?? []).reduce((sum, count) => sum + Number(count), 0);
}

/** Parses a format such as (16I5), (1X,8I9), (1P3D24.15) or (4(1X,E19.12)). */
export function parseFormat(scanner: Scanner, text: string): FortranFormat {
  const [, outer = "", repeats, inner, letter, digits, decimals = 0, after = ""] =
    DESCRIPTOR.exec(text.replace(/\s/g, "")) ?? [];
  const [perLine, width] = [Number(repeats || 1), Number(digits) + (inner === undefined ? 0 : blanksOf(inner + after))];
  if (!(perLine > 0 && width > 0 && width <= LONGEST_FIELD)) {
    throw scanner.error(
      `expected a Fortran format such as (16I5) or (1P3D24.15), but found ${JSON.stringify(text.slice(0, 40))}.`,
    );
  }
  const integer = letter.toUpperCase() === "I";
  const scale = Number(`${outer},${inner}`.match(/[+-]?\d+(?=P)/gi)?.at(-1) ?? 0);
  return { text, integer, indent: blanksOf(outer), perLine, width, decimals: Number(decimals), scale };
}

/** Whether a field has the point and the exponent letter that make it mean the same under any format. */
function isExplicit(bytes: Uint8Array, from: number, to: number, { scale }: FortranFormat): boolean {
  let point = from;
  while (point < to && bytes[point] !== POINT) point++;
  if (point === to || scale === 0) return point < to;
  return to - point > 4 && (bytes[to - 3] === PLUS || bytes[to - 3] === MINUS);
}

/** The value of a field without blanks around it, or NaN. */
function fieldValue(scanner: Scanner, from: number, to: number, format: FortranFormat): number {
  const { bytes } = scanner;
  if (format.integer) return integerAt(bytes, from, to);
  const plain = isExplicit(bytes, from, to, format) ? scanner.decimalAt(from, to) : NaN;
  if (!Number.isNaN(plain) || to - from > LONGEST_FIELD) return plain;
  // An exponent of three digits takes its letter's place, as in 0.1-100.
  const [, digits, lettered, bare] = REAL_FIELD.exec(String.fromCharCode(...bytes.subarray(from, to))) ?? [];
  if (digits === undefined) return NaN;
  const exponent = Number(lettered ?? bare ?? -format.scale);
  return parseDecimal(`${digits}e${exponent - (digits.includes(".") ? 0 : format.decimals)}`);
}

/** Reads `count` numbers that start on a new line. The scanner's errors point at the latest one's line. */
export class FieldReader {
  private readonly line: Float64Array;
  private length = 0;
  private taken = 0;
  private done = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly format: FortranFormat,
    private readonly count: number,
    private readonly items: string,
  ) {
    this.line = new Float64Array(Math.min(format.perLine, count));
  }

  next(): number {
    if (this.taken === this.length) this.readLine();
    this.done++;
    return this.line[this.taken++];
  }

  private readLine(): void {
    const { scanner, count, items, done } = this;
    while (scanner.remaining > 0 && scanner.nextOnLine() < 0) scanner.skipLine();
    const from = (scanner.start = scanner.position);
    if (scanner.remaining === 0) {
      throw scanner.error(`${count} ${items} are promised, but the file ends after ${done}. It may be cut short.`);
    }
    const to = scanner.skipLine();
    this.length = Math.min(this.line.length, count - done);
    this.taken = 0;
    // Not every writer keeps to the widths that it declares, so columns count only where blanks do not part the fields.
    if (!this.splitAtBlanks(from, to)) this.splitAtColumns(from, to);
  }

  private splitAtBlanks(from: number, to: number): boolean {
    const { bytes } = this.scanner;
    for (let k = 0, i = from; ; k++) {
      while (i < to && bytes[i] <= SPACE) i++;
      if (i === to || k === this.length) return i === to && k === this.length;
      const start = i;
      while (i < to && bytes[i] > SPACE) i++;
      if (!Number.isFinite((this.line[k] = fieldValue(this.scanner, start, i, this.format)))) return false;
    }
  }

  private splitAtColumns(from: number, to: number): void {
    const { scanner, format, length, items } = this;
    const { bytes } = scanner;
    for (let k = 0; k < length; k++) {
      let start = Math.min(to, from + format.indent + k * format.width);
      let end = Math.min(to, start + format.width);
      while (start < end && bytes[start] <= SPACE) start++;
      while (start < end && bytes[end - 1] <= SPACE) end--;
      if (Number.isFinite((this.line[k] = fieldValue(scanner, start, end, format)))) continue;
      const found = decodeText(bytes.subarray(start, end));
      const hint = /\d,\d/.test(found) ? " That is a decimal comma; write the file with decimal points." : "";
      throw scanner.error(
        `expected ${length} ${items} in the format ${format.text}, but field ${k + 1} is ` +
          `${found === "" ? "blank" : JSON.stringify(found)}.${hint}`,
      );
    }
    const end = from + format.indent + length * format.width;
    const numbered = end <= from + CARD_COLUMNS && to - from === CARD_COLUMNS + 8;
    for (let i = end; i < (numbered ? from + CARD_COLUMNS : to); i++) {
      if (bytes[i] > SPACE)
        throw scanner.error(`expected ${length} ${items} in the format ${format.text}, but the line has more.`);
    }
  }
}
