import { type ErrorCode, SolverError } from "../errors.js";
import { decodeText } from "./bytes.js";

const [LINE_FEED, RETURN, SPACE, PLUS, MINUS, POINT, ZERO, NINE] = [..."\n\r +-.09"].map((c) => c.charCodeAt(0));
const [LOWER_D, LOWER_E] = [..."de"].map((c) => c.charCodeAt(0));
/** The bit that makes an ASCII letter lower case. */
const LOWER_CASE = 32;
const LONGEST_WORD = 400;
const LONGEST_QUOTE = 40;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** The whole number that fills `bytes[from..to]`, or NaN. */
export function integerAt(bytes: Uint8Array, from: number, to: number): number {
  const negative = bytes[from] === MINUS;
  const first = negative || bytes[from] === PLUS ? from + 1 : from;
  let value = first < to ? 0 : NaN;
  for (let i = first; i < to; i++) {
    if (bytes[i] < ZERO || bytes[i] > NINE) return NaN;
    value = value * 10 + (bytes[i] - ZERO);
  }
  return value > Number.MAX_SAFE_INTEGER ? NaN : negative ? 0 - value : value;
}

/** The correctly rounded number that fills `bytes[from..to]`, with an E or Fortran's D before any exponent; or NaN. */
export function decimalAt(bytes: Uint8Array, from: number, to: number): number {
  const negative = bytes[from] === MINUS;
  let i = negative || bytes[from] === PLUS ? from + 1 : from;
  let mantissa = 0;
  let digits = 0;
  let point = -1;
  for (; i < to; i++) {
    const byte = bytes[i];
    if (byte >= ZERO && byte <= NINE) {
      mantissa = mantissa * 10 + (byte - ZERO);
      digits++;
    } else if (byte === POINT && point < 0) point = digits;
    else break;
  }
  const letter = i < to ? bytes[i] | LOWER_CASE : LOWER_E;
  if (digits === 0 || to - from > LONGEST_WORD || (letter !== LOWER_E && letter !== LOWER_D)) return NaN;
  const power = (i < to ? integerAt(bytes, i + 1, to) : 0) - (point < 0 ? 0 : digits - point);
  if (Number.isNaN(power)) return NaN;
  // Both operands are exact, so the product or quotient is the only rounding.
  if (mantissa <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS.length) {
    const magnitude = power < 0 ? mantissa / POWERS[-power] : mantissa * POWERS[power];
    return negative ? -magnitude : magnitude;
  }
  const codes = new Array<number>(to - from);
  for (let k = from; k < to; k++) codes[k - from] = k === i ? LOWER_E : bytes[k];
  return Number(String.fromCharCode(...codes));
}

/** `decimalAt` for a string. */
export function parseDecimal(word: string): number {
  const bytes = new TextEncoder().encode(word);
  return decimalAt(bytes, 0, bytes.length);
}

/** Reads words and numbers straight from bytes, since a large file does not fit in a string. */
export class Scanner {
  position = 0;
  /** Where the latest item began, which is where errors point. */
  start = 0;
  /** Lines mean nothing in a binary file, so its errors give the byte. */
  binary = false;

  constructor(
    readonly bytes: Uint8Array,
    readonly name: string,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  error(message: string, code: ErrorCode = "invalidFile"): SolverError {
    const place = this.binary ? `byte ${this.start}` : `line ${this.lineNumber()}`;
    return new SolverError(code, `${this.name}, ${place}: ${message}`);
  }

  /** An error that quotes the latest item. */
  expected(what: string): SolverError {
    this.position = this.start;
    const end = this.skipWord();
    const found = decodeText(this.bytes.subarray(this.start, Math.min(end, this.start + LONGEST_QUOTE)));
    if (found === "") return this.error(`expected ${what}, but the file ends. It may be cut short.`);
    const quoted = /\p{Cc}/u.test(found) ? "binary data" : JSON.stringify(found);
    const comma = /^[+-]?\d*,\d+([ed][+-]?\d+)?$/i.test(found);
    const hint = comma ? " That is a decimal comma; write the file with decimal points." : "";
    return this.error(`expected ${what}, but found ${quoted}.${hint}`);
  }

  /** Refuses a count of items, each of at least `itemBytes` bytes, that the rest of the file cannot hold. */
  checkPromise(count: number, items: string, itemBytes: number): number {
    if (count < 0) throw this.error(`expected the number of ${items}, but found ${count}.`);
    if (count * itemBytes <= this.remaining) return count;
    throw this.error(
      `${count} ${items} are promised, but only ${this.remaining} bytes follow. The file may be cut short.`,
    );
  }

  /** The next run of characters without white space; empty at the end of the file. */
  word(): string {
    const end = this.skipWord();
    const { bytes, start } = this;
    let word = "";
    for (let i = start; i < Math.min(end, start + LONGEST_WORD); i++) word += String.fromCharCode(bytes[i]);
    return end - start > LONGEST_WORD ? `${word}…` : word;
  }

  /** The rest of this line, trimmed. The position moves past its line break. */
  restOfLine(): string {
    const { bytes, position } = this;
    return decodeText(bytes.subarray(position, Math.min(this.skipLine(), position + 2 ** 16))).trim();
  }

  /** Moves past the next line break, and returns where the line ended. */
  skipLine(): number {
    const { bytes } = this;
    let end = this.position;
    while (end < bytes.length && bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
    this.position = Math.min(bytes.length, end + (bytes[end] === RETURN && bytes[end + 1] === LINE_FEED ? 2 : 1));
    return end;
  }

  /** Where the next word on this line begins, or -1 if there is none. */
  nextOnLine(): number {
    const { bytes } = this;
    for (let i = this.position; i < bytes.length && bytes[i] !== LINE_FEED && bytes[i] !== RETURN; i++) {
      if (bytes[i] > SPACE) return i;
    }
    return -1;
  }

  /** Refuses anything more on this line, so that a stray value cannot shift all that follow. */
  endLine(): void {
    const next = this.nextOnLine();
    if (next < 0) return;
    this.start = next;
    throw this.expected("the end of the line");
  }

  integer(what: string): number {
    const end = this.skipWord();
    const value = integerAt(this.bytes, this.start, end);
    if (Number.isNaN(value)) throw this.expected(what);
    return value;
  }

  /** A finite number, correctly rounded. */
  real(what: string): number {
    const end = this.skipWord();
    const value = decimalAt(this.bytes, this.start, end);
    if (!Number.isFinite(value)) throw this.expected(what);
    return value;
  }

  /** Moves to the next word, on whichever line, and returns where it begins. */
  skipSpace(): number {
    const { bytes } = this;
    let i = this.position;
    while (i < bytes.length && bytes[i] <= SPACE) i++;
    return (this.start = this.position = i);
  }

  /** Moves past the next word, and returns where it ends. */
  skipWord(): number {
    const { bytes } = this;
    let i = this.skipSpace();
    while (i < bytes.length && bytes[i] > SPACE) i++;
    return (this.position = i);
  }

  /** Counted only for errors, which keeps it out of the reading loops. */
  private lineNumber(): number {
    const { bytes } = this;
    let line = 1;
    for (let i = 0; i < Math.min(this.start, bytes.length - 1); i++) {
      if (bytes[i] === LINE_FEED || (bytes[i] === RETURN && bytes[i + 1] !== LINE_FEED)) line++;
    }
    return line;
  }
}
