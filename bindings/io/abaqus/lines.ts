// The syntax of an input deck: keyword lines, comments, and data lines of fields between commas.
import { decodeText } from "../bytes.js";
import { decimalAt, integerAt } from "../numbers.js";
import type { Scanner } from "../scanner.js";

const [STAR, COMMA, SPACE, LINE_FEED, RETURN] = [..."*, \n\r"].map((c) => c.charCodeAt(0));
const LONGEST_FIELD = 400;

/** The name and the keys are in lower case. */
export interface Keyword {
  name: string;
  parameters: Map<string, string>;
}

function unquoted(text: string): string {
  return text.trim().replaceAll('"', "").normalize("NFC");
}

export class Lines {
  /** Where the latest field ends. */
  private end = 0;

  constructor(readonly scanner: Scanner) {}

  /** Skips any data that is left of the previous keyword. */
  keyword(): Keyword | undefined {
    const { scanner } = this;
    while (this.nextLine()) scanner.skipLine();
    if (scanner.remaining === 0) return undefined;
    let text = scanner.restOfLine();
    const { start } = scanner;
    for (let line = text; line.endsWith(",") && this.continuesKeyword(); text += line) line = scanner.restOfLine();
    scanner.start = start;
    const [name, ...pairs] = text.slice(1).match(/(?:"[^"]*"|[^,])+/g) ?? [""];
    const parameters = pairs.map((pair): [string, string] => {
      const [key, ...value] = pair.split("=");
      return [key.trim().toLowerCase(), unquoted(value.join("="))];
    });
    return { name: name.replace(/\s/g, "").toLowerCase(), parameters: new Map(parameters) };
  }

  /** Moves past blank lines and comments, and says whether data follows. */
  nextLine(): boolean {
    const { scanner } = this;
    const { bytes } = scanner;
    while (bytes[scanner.skipSpace()] === STAR && bytes[scanner.position + 1] === STAR) scanner.skipLine();
    return scanner.remaining > 0 && bytes[scanner.position] !== STAR;
  }

  /** Moves past the next field and its comma, and says whether the line had one. */
  nextField(): boolean {
    const { scanner } = this;
    const { bytes } = scanner;
    const start = scanner.nextOnLine();
    if (start < 0) return false;
    let end = start;
    while (end < bytes.length && bytes[end] !== COMMA && bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
    scanner.start = start;
    scanner.position = bytes[end] === COMMA ? end + 1 : end;
    while (end > start && bytes[end - 1] <= SPACE) end--;
    this.end = end;
    return true;
  }

  /** Whether the latest field had a comma after it, which lets a record go on in the next line. */
  get isOpen(): boolean {
    return this.scanner.bytes[this.scanner.position - 1] === COMMA;
  }

  get text(): string {
    const { bytes, start } = this.scanner;
    return unquoted(decodeText(bytes.subarray(start, Math.min(this.end, start + LONGEST_FIELD))));
  }

  /** The latest field as a whole number, or NaN. */
  get whole(): number {
    return integerAt(this.scanner.bytes, this.scanner.start, this.end);
  }

  integer(what: string): number {
    if (!this.nextField()) throw this.scanner.error(`expected ${what}, but the line ends.`);
    if (Number.isNaN(this.whole)) throw this.scanner.expected(what);
    return this.whole;
  }

  /** The rest of the line, where an empty field is 0. */
  reals(what: string): number[] {
    const { scanner } = this;
    const values: number[] = [];
    while (this.nextField()) {
      const value = this.end === scanner.start ? 0 : decimalAt(scanner.bytes, scanner.start, this.end);
      if (!Number.isFinite(value)) throw scanner.expected(what);
      values.push(value);
    }
    return values;
  }

  /** Some writers end a keyword line with a comma although data follows. Parameters begin with a letter. */
  private continuesKeyword(): boolean {
    const { scanner } = this;
    return this.nextLine() && /[a-z]/i.test(String.fromCharCode(scanner.bytes[scanner.position]));
  }
}
