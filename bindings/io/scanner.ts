import { type ErrorCode, SolverError } from "../errors.js";
import { decodeText } from "./bytes.js";
import { integerAt, LONGEST_WORD, scanDecimal } from "./numbers.js";

const [LINE_FEED, RETURN, SPACE, ZERO] = [..."\n\r 0"].map((c) => c.charCodeAt(0));
const LONGEST_QUOTE = 40;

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
    const { bytes } = this;
    const start = this.skipSpace();
    let end = start;
    let value = 0;
    // Most are a few plain digits, which one pass reads.
    for (let digit; end < bytes.length && (digit = bytes[end] - ZERO) >>> 0 < 10; end++) value = 10 * value + digit;
    if (end > start && end - start < 16 && !(bytes[end] > SPACE)) this.position = end;
    else value = integerAt(bytes, start, this.skipWord());
    if (Number.isNaN(value)) throw this.expected(what);
    return value;
  }

  /** A finite number, correctly rounded. */
  real(what: string): number {
    const { bytes } = this;
    const value = scanDecimal(bytes, this.skipSpace(), bytes.length, this);
    if (!Number.isFinite(value) || bytes[this.position] > SPACE) throw this.expected(what);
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
