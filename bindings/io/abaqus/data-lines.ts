// The data lines of a keyword: fields between commas, among comments and blank lines.
import type { ErrorCode, SolverError } from "../../errors.js";
import { decodeText } from "../bytes.js";
import { LONGEST_WORD } from "../numbers.js";
import { errorAt, type Place, type Scanner } from "../scanner.js";

const [STAR, COMMA, SPACE, LINE_FEED, RETURN, HASH, QUOTE, POINT, ZERO, NINE] = [...'*, \n\r#".09'].map((c) =>
  c.charCodeAt(0),
);

/** A stretch of one file. An *INCLUDE among the data gives a keyword several. */
export interface Span {
  scanner: Scanner;
  from: number;
  to: number;
}

export function unquoted(text: string): string {
  return text.trim().replaceAll('"', "").normalize("NFC");
}

function skipBlanks(bytes: Uint8Array, at: number): number {
  while (bytes[at] <= SPACE && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
  return at;
}

function endsLine(bytes: Uint8Array, at: number): boolean {
  return at >= bytes.length || bytes[at] === LINE_FEED || bytes[at] === RETURN || bytes[at] === HASH;
}

/** A cursor. Call `nextLine` before each line, and `nextField` before each field. */
export class DataLines {
  private scanner: Scanner;
  private bytes: Uint8Array;
  private spanIndex = -1;
  private spanEnd = 0;
  private position = 0;
  private isOnLine = false;
  private lineStart = 0;
  /** The latest field. */
  private start: number;
  private end = 0;
  /** Its value if it is plain digits, as most are; else NaN. */
  private digits = NaN;

  /** Before the first line, errors point at the keyword. */
  constructor(
    private readonly spans: Span[],
    { scanner, offset }: Place,
  ) {
    [this.scanner, this.bytes, this.start] = [scanner, scanner.bytes, offset];
  }

  /** That of the latest field or line. */
  get place(): Place {
    return { scanner: this.scanner, offset: this.start };
  }

  error(message: string, code?: ErrorCode): SolverError {
    return errorAt(this.place, message, code);
  }

  expected(what: string): SolverError {
    const text = this.text.slice(0, 40);
    const found = text === "" ? "an empty field" : /\p{Cc}/u.test(text) ? "binary data" : JSON.stringify(text);
    return this.error(`expected ${what}, but found ${found}.`);
  }

  /** Leaves this line for the next that has data, and says whether there is one. */
  nextLine(): boolean {
    for (let at = this.position; ;) {
      const { bytes, spanEnd } = this;
      if (this.isOnLine) while (at < spanEnd && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
      while (at < spanEnd && bytes[at] <= SPACE) at++;
      this.isOnLine = at < spanEnd;
      if (this.isOnLine) {
        if (bytes[at] === STAR || bytes[at] === HASH) continue;
        this.start = this.lineStart = this.position = at;
        return true;
      }
      const span = this.spans[this.spanIndex + 1];
      this.position = at;
      if (!span) return false;
      this.spanIndex++;
      [this.scanner, this.bytes, this.spanEnd] = [span.scanner, span.scanner.bytes, span.to];
      this.start = at = span.from;
    }
  }

  /** Moves past the next field and its comma, and says whether the line had one. */
  nextField(): boolean {
    const { bytes } = this;
    const start = skipBlanks(bytes, this.position);
    if (endsLine(bytes, start)) return false;
    let at = start;
    let value = 0;
    for (let digit; at < bytes.length && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) value = 10 * value + digit;
    this.start = start;
    this.end = at;
    const isPlain = at > start && at - start < 16 && (bytes[at] === COMMA || endsLine(bytes, at));
    this.digits = isPlain ? value : NaN;
    if (!isPlain) at = this.finishField(at);
    this.position = bytes[at] === COMMA ? at + 1 : at;
    return true;
  }

  /** Whether the latest field had a comma after it. */
  get isOpen(): boolean {
    return this.bytes[this.position - 1] === COMMA;
  }

  /** Whether this line has a decimal point so far. */
  get hasPoint(): boolean {
    return this.bytes.subarray(this.lineStart, this.position).includes(POINT);
  }

  get isEmpty(): boolean {
    return this.end === this.start;
  }

  get text(): string {
    return unquoted(decodeText(this.bytes.subarray(this.start, Math.min(this.end, this.start + LONGEST_WORD))));
  }

  /** The latest field as a whole number, which may be written as 7. or 7.0; or NaN. */
  get whole(): number {
    if (this.digits >= 0) return this.digits;
    const value = this.scanner.decimalAt(this.start, this.end);
    return Number.isSafeInteger(value) ? value : NaN;
  }

  /** The latest field as a finite number, where an empty one is 0. */
  real(what: string): number {
    const value = this.isEmpty ? 0 : this.scanner.decimalAt(this.start, this.end);
    if (!Number.isFinite(value)) throw this.expected(what);
    return value;
  }

  /** The next field, which must be a whole number. */
  integer(what: string): number {
    if (!this.nextField()) throw this.error(`expected ${what}, but the line ends.`);
    const { whole } = this;
    if (Number.isNaN(whole)) throw this.expected(what);
    return whole;
  }

  /** The rest of the line, without any empty fields at its end. */
  reals(what: string): number[] {
    const values: number[] = [];
    let filled = 0;
    while (this.nextField()) {
      values.push(this.real(what));
      if (!this.isEmpty) filled = values.length;
    }
    return filled < values.length ? values.slice(0, filled) : values;
  }

  /** Returns where the field's comma or its line's end is. A # begins a remark, except inside a name. */
  private finishField(at: number): number {
    const { bytes, start } = this;
    if (bytes[start] === QUOTE)
      do at++;
      while (at < bytes.length && bytes[at] !== QUOTE && bytes[at] !== LINE_FEED && bytes[at] !== RETURN);
    const isName = bytes[start] > NINE;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte > COMMA) continue;
      if (byte === COMMA || byte === LINE_FEED || byte === RETURN) break;
      if (byte === HASH && !(isName && bytes[at - 1] > SPACE)) break;
    }
    let end = at;
    while (end > start && bytes[end - 1] <= SPACE) end--;
    this.end = end;
    return at;
  }
}
