// The syntax of an input deck: a list of keyword blocks, with the included files spliced in.
import type { ErrorCode, SolverError } from "../../errors.js";
import { errorAt, type Place, type Scanner } from "../scanner.js";
import { DataLines, type Span, unquoted } from "./data-lines.js";
import { DeckFiles, type IncludeFile } from "./files.js";
import { expander, type Role, ROLES, squeezed } from "./keywords.js";

const [STAR, SPACE, LINE_FEED, RETURN] = [..."* \n\r"].map((c) => c.charCodeAt(0));
/** These may take their data lines from the file that INPUT= names. */
const WITH_INPUT = ["NODE", "ELEMENT", "NSET", "ELSET"];
/** Some writers end a keyword line with a comma although data follows, so a continuation must look like parameters. */
const CONTINUATION = /^[a-z][^"#]*=|^(gen\w*|internal|unsorted|nlgeom|perturbation)\s*(,|$)/i;
const expandKeyword = expander(ROLES.keys());

/** A keyword line and the data lines under it. */
export class KeywordBlock {
  /** In capitals and in full, such as "SOLID SECTION". An unknown one stays as written. */
  readonly keyword: string;
  /** Undefined for an unknown keyword. */
  readonly role: Role | undefined;
  readonly spans: Span[] = [];
  /** Keys are in capitals and without blanks. A parameter without a value has "". */
  private readonly given: [key: string, value: string][];

  constructor(
    line: string,
    readonly place: Place,
  ) {
    const [word, ...pairs] = line.slice(1).match(/^(?=,)|(?:"[^"]*"|[^,])+/g) ?? [""];
    const written = word.split("#")[0].trim();
    this.keyword =
      expandKeyword(written) ??
      written
        .slice(0, 40)
        .replace(/\p{Cc}/gu, " ")
        .toUpperCase();
    this.role = ROLES.get(this.keyword);
    this.given = pairs
      .map((pair): [string, string] => {
        const [key, ...value] = pair.split("=");
        return [squeezed(key.split("#")[0]), unquoted(value.join("="))];
      })
      .filter(([key]) => key !== "");
  }

  get dataBytes(): number {
    return this.spans.reduce((sum, { from, to }) => sum + to - from, 0);
  }

  /** A new cursor, before the first data line. */
  data(): DataLines {
    return new DataLines(this.spans, this.place);
  }

  /** The values of the `known` parameters, whose names may be abbreviated, and the names of any others. */
  parameters<Name extends string>(known: readonly Name[]): { values: Partial<Record<Name, string>>; others: string[] } {
    const expand = expander(known);
    const values: Partial<Record<Name, string>> = {};
    const others: string[] = [];
    for (const [key, value] of this.given) {
      const name = expand(key);
      if (name) values[name] = value;
      else others.push(key.slice(0, 40));
    }
    return { values, others };
  }

  required<Name extends string>(values: Partial<Record<Name, string>>, name: Name): string {
    const value = values[name];
    if (!value) throw this.error(`expected ${name}= after *${this.keyword}.`);
    return value;
  }

  error(message: string, code?: ErrorCode): SolverError {
    return errorAt(this.place, message, code);
  }
}

/** Where the next keyword line begins, or the file ends. Data has hardly any stars, so this skips it quickly. */
function findKeyword({ bytes }: Scanner, from: number): number {
  for (let at = bytes.indexOf(STAR, from); at >= 0; at = bytes.indexOf(STAR, at + 1)) {
    let before = at - 1;
    while (bytes[before] <= SPACE && bytes[before] !== LINE_FEED && bytes[before] !== RETURN) before--;
    if ((before < 0 || bytes[before] === LINE_FEED || bytes[before] === RETURN) && bytes[at + 1] !== STAR) return at;
  }
  return bytes.length;
}

function lineWithoutRemark(scanner: Scanner): string {
  return scanner
    .restOfLine()
    .replace(/("[^"]*")|(?<=[\s,])#.*/g, "$1")
    .trim();
}

/** Leaves the scanner at the first data line. */
function readKeywordLine(scanner: Scanner, offset: number): KeywordBlock {
  scanner.position = offset;
  let text = lineWithoutRemark(scanner);
  for (let line = text; line.endsWith(","); text += line) {
    const { position } = scanner;
    do line = lineWithoutRemark(scanner);
    while (scanner.remaining > 0 && (line === "" || line.startsWith("**")));
    if (CONTINUATION.test(line)) continue;
    scanner.position = position;
    break;
  }
  return new KeywordBlock(text, { scanner, offset });
}

/** The blocks of a deck in order, and the size of its files. Whatever stands before the first keyword is no part of it. */
export async function readBlocks(
  main: Scanner,
  include?: IncludeFile,
): Promise<{ blocks: KeywordBlock[]; bytes: number }> {
  const files = new DeckFiles(main, include);
  const blocks: KeywordBlock[] = [];
  const readFile = async (scanner: Scanner): Promise<void> => {
    for (let from = 0; ;) {
      const to = findKeyword(scanner, from);
      if (to > from) blocks.at(-1)?.spans.push({ scanner, from, to });
      if (to === scanner.bytes.length) return;
      const block = readKeywordLine(scanner, to);
      from = scanner.position;
      const { values } = block.parameters(["INPUT", "INSTANCE", "INTERNAL"]);
      if (block.keyword !== "INCLUDE") blocks.push(block);
      if (block.keyword === "INCLUDE" || (WITH_INPUT.includes(block.keyword) && values.INPUT !== undefined))
        await files.include(block.required(values, "INPUT"), block, readFile);
    }
  };
  await readFile(main);
  return { blocks, bytes: files.bytes };
}
