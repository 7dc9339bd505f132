import { type ErrorCode, SolverError } from "../errors.js";
import { decodeText, plainBytes } from "./bytes.js";
import { integerAt, LONGEST_WORD, parseDecimal, TextWindow } from "./numbers.js";

const [LINE_FEED, RETURN, SPACE, ZERO] = [..."\n\r 0"].map((c) => c.charCodeAt(0));
const LONGEST_QUOTE = 40;

/** A byte of a file. Its line is counted only for a message, which keeps that out of the reading loops. */
export interface Place {
  scanner: Scanner;
  offset: number;
}

/** Such as "part.inp, line 12". */
export function describePlace({ scanner, offset }: Place): string {
  return `${scanner.name}, ${scanner.binary ? `byte ${offset}` : `line ${scanner.lineAt(offset)}`}`;
}

export function errorAt(place: Place, message: string, code: ErrorCode = "invalidFile"): SolverError {
  return new SolverError(code, `${describePlace(place)}: ${message}`);
}

/** Runs `read` on a file's plain bytes, with the kernels at hand for its numbers. */
export async function scanFile<Result>(
  bytes: Uint8Array,
  name: string,
  read: (scanner: Scanner) => Result | Promise<Result>,
): Promise<Result> {
  const plain = await plainBytes(bytes, name);
  return TextWindow.scoped((window) => read(new Scanner(plain, name, window)));
}

/** Reads words and numbers straight from bytes, since a large file does not fit in a string. */
export class Scanner {
  position = 0;
  /** Where the latest item began, which is where errors point. */
  start = 0;
  /** Lines mean nothing in a binary file, so its errors give the byte. */
  binary = false;
  /** How far lines have been counted. */
  private counted = { offset: 0, line: 1 };

  /** Without a `window`, each decimal is parsed as a string, which suits a look at a file's start. */
  constructor(
    readonly bytes: Uint8Array,
    readonly name: string,
    readonly window?: TextWindow,
  ) {}

  /** One for other bytes, which shares the window. */
  sibling(bytes: Uint8Array, name: string): Scanner {
    return new Scanner(bytes, name, this.window);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  error(message: string, code?: ErrorCode): SolverError {
    return errorAt({ scanner: this, offset: this.start }, message, code);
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
    const { bytes, window } = this;
    const start = this.skipSpace();
    let value = window ? window.number(bytes, start) : NaN;
    if (!Number.isNaN(value) && !(bytes[window!.numberEnd] > SPACE)) this.position = window!.numberEnd;
    else value = parseDecimal(this.word());
    if (!Number.isFinite(value)) throw this.expected(what);
    return value;
  }

  /** The correctly rounded number that fills `bytes[from..to]`, or NaN. */
  decimalAt(from: number, to: number): number {
    const { bytes, window } = this;
    const value = window ? window.number(bytes, from) : NaN;
    if (!Number.isNaN(value) && window!.numberEnd === to) return value;
    return to - from > LONGEST_WORD ? NaN : parseDecimal(String.fromCharCode(...bytes.subarray(from, to)));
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

  /** The line of a byte, from 1. Counting goes on from the previous call where it can. */
  lineAt(offset: number): number {
    const { bytes, counted } = this;
    const end = Math.max(0, Math.min(offset, bytes.length - 1));
    let { offset: i, line } = counted.offset <= end ? counted : { offset: 0, line: 1 };
    for (; i < end; i++) {
      const byte = bytes[i];
      if (byte <= RETURN && (byte === LINE_FEED || (byte === RETURN && bytes[i + 1] !== LINE_FEED))) line++;
    }
    this.counted = { offset: end, line };
    return line;
  }
}
