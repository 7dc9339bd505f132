import { type ErrorCode, SolverError } from "../errors.js";
import { decodeText } from "./bytes.js";

const [LINE_FEED, RETURN, SPACE, PLUS, MINUS, POINT, ZERO, NINE] = [..."\n\r +-.09"].map((c) => c.charCodeAt(0));
const LONGEST_WORD = 400;
const LONGEST_QUOTE = 40;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i;

/** The value of a decimal number, with Fortran's D exponents; NaN for anything else. */
export function parseDecimal(word: string): number {
  return DECIMAL.test(word) ? Number(word.replace(/d/i, "e")) : NaN;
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
    const found = this.word();
    if (found === "") return this.error(`expected ${what}, but the file ends. It may be cut short.`);
    const quoted = /\p{Cc}/u.test(found) ? "binary data" : JSON.stringify(found.slice(0, LONGEST_QUOTE));
    const comma = /^[+-]?\d*,\d+([ed][+-]?\d+)?$/i.test(found);
    const hint = comma ? " That is a decimal comma; write the file with decimal points." : "";
    return this.error(`expected ${what}, but found ${quoted}.${hint}`);
  }

  /** The next run of characters without white space; empty at the end of the file. */
  word(): string {
    const { bytes } = this;
    const start = this.skipSpace();
    let end = start;
    while (end < bytes.length && bytes[end] > SPACE) end++;
    this.position = end;
    let word = "";
    for (let i = start; i < Math.min(end, start + LONGEST_WORD); i++) word += String.fromCharCode(bytes[i]);
    return end - start > LONGEST_WORD ? `${word}…` : word;
  }

  /** The rest of this line, trimmed. The position moves past its line break. */
  restOfLine(): string {
    const { bytes, position } = this;
    let end = position;
    while (end < bytes.length && bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
    this.position = Math.min(bytes.length, end + (bytes[end] === RETURN && bytes[end + 1] === LINE_FEED ? 2 : 1));
    return decodeText(bytes.subarray(position, Math.min(end, position + 2 ** 16))).trim();
  }

  /** Refuses anything more on this line, so that a stray value cannot shift all that follow. */
  endLine(): void {
    const { bytes } = this;
    for (let i = this.position; i < bytes.length && bytes[i] !== LINE_FEED && bytes[i] !== RETURN; i++) {
      if (bytes[i] <= SPACE) continue;
      this.start = i;
      throw this.expected("the end of the line");
    }
  }

  integer(what: string): number {
    const { bytes } = this;
    let i = this.skipSpace();
    const negative = bytes[i] === MINUS;
    if (negative || bytes[i] === PLUS) i++;
    const first = i;
    let value = 0;
    for (; i < bytes.length && bytes[i] >= ZERO && bytes[i] <= NINE; i++) value = value * 10 + (bytes[i] - ZERO);
    if (i === first || bytes[i] > SPACE || value > Number.MAX_SAFE_INTEGER) throw this.expected(what);
    this.position = i;
    return negative ? 0 - value : value;
  }

  /** A finite number, correctly rounded. */
  real(what: string): number {
    const { bytes } = this;
    let i = this.skipSpace();
    const negative = bytes[i] === MINUS;
    if (negative || bytes[i] === PLUS) i++;
    let mantissa = 0;
    let digits = 0;
    let point = -1;
    for (; i < bytes.length; i++) {
      const byte = bytes[i];
      if (byte >= ZERO && byte <= NINE) {
        mantissa = mantissa * 10 + (byte - ZERO);
        digits++;
      } else if (byte === POINT && point < 0) point = digits;
      else break;
    }
    const decimals = point < 0 ? 0 : digits - point;
    const ended = i === bytes.length || bytes[i] <= SPACE;
    // Both operands are exact, so the division is the only rounding.
    if (ended && digits > 0 && mantissa <= Number.MAX_SAFE_INTEGER && decimals < POWERS.length) {
      this.position = i;
      return (negative ? -mantissa : mantissa) / POWERS[decimals];
    }
    const value = parseDecimal(this.word());
    if (!Number.isFinite(value)) throw this.expected(what);
    return value;
  }

  private skipSpace(): number {
    const { bytes } = this;
    let i = this.position;
    while (i < bytes.length && bytes[i] <= SPACE) i++;
    return (this.start = this.position = i);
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
