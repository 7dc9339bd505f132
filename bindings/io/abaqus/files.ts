// A deck and the files that it includes.
import { SolverError } from "../../errors.js";
import { plainBytes } from "../bytes.js";
import type { Scanner } from "../scanner.js";

/**
 * Gives the bytes of a file that a deck includes, or undefined if there is none. The path has forward slashes, and is
 * absolute or relative to the folder of the main deck.
 */
export type IncludeFile = (path: string) => Uint8Array | undefined | Promise<Uint8Array | undefined>;

const MOST_DEPTH = 16;
/** A few small files that include each other many times could otherwise fill the memory. */
const REPEATS = { bytes: 2 ** 24, perByte: 16, leastBytes: 2 ** 10 };

function folderOf(path: string): string {
  return path.replace(/[^/\\]*$/, "");
}

function isAbsolute(path: string): boolean {
  return /^([a-z]:)?\//i.test(path);
}

/** With forward slashes, and without the steps that "." and ".." undo. */
function normalized(path: string): string {
  const steps: string[] = [];
  for (const step of path.split(/[/\\]/)) {
    if (step === ".." && steps.length > 0 && !["", ".."].includes(steps.at(-1)!)) steps.pop();
    else if (step !== "." && (step !== "" || steps.every((earlier) => earlier === ""))) steps.push(step);
  }
  return steps.join("/");
}

export class DeckFiles {
  /** Of all files, each counted once. */
  bytes: number;
  private splicedBytes = 0;
  private readonly loaded = new Map<string, Scanner | undefined>();
  /** The paths of the files that are being read, from the main deck inwards. */
  private readonly open: string[];

  constructor(
    private readonly main: Scanner,
    private readonly supply: IncludeFile | undefined,
  ) {
    this.bytes = main.bytes.length;
    this.open = [main.name.slice(folderOf(main.name).length)];
  }

  /** Calls `read` on a file. It is sought from the main deck's folder, as CalculiX does, and then from the includer's. */
  async include(written: string, line: Pick<Scanner, "error">, read: (file: Scanner) => Promise<void>): Promise<void> {
    const { open } = this;
    const quoted = JSON.stringify(written);
    if (!this.supply) {
      const advice = "Give the reader an include function, or write the deck as one file.";
      throw line.error(`the file ${quoted} to *INCLUDE is not at hand. ${advice}`, "unsupported");
    }
    if (open.length > MOST_DEPTH) throw line.error(`included files may be nested at most ${MOST_DEPTH} deep.`);
    const direct = normalized(written);
    const paths = isAbsolute(direct) ? [direct] : [direct, normalized(folderOf(open.at(-1)!) + direct)];
    for (const path of paths) {
      const file = await this.load(path, line);
      if (!file) continue;
      if (open.includes(path))
        throw line.error(`the files include each other in a cycle: ${[...open, path].join(" → ")}.`);
      this.splicedBytes += Math.max(file.bytes.length, REPEATS.leastBytes);
      if (this.splicedBytes > REPEATS.bytes + REPEATS.perByte * this.bytes)
        throw line.error("the same files are included far too many times.");
      open.push(path);
      await read(file);
      return void open.pop();
    }
    throw line.error(`the included file ${quoted} is not found.`);
  }

  private async load(path: string, line: Pick<Scanner, "error">): Promise<Scanner | undefined> {
    if (this.loaded.has(path)) return this.loaded.get(path);
    let bytes;
    try {
      bytes = await this.supply!(path);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      const { code, message } = line.error(`cannot include ${JSON.stringify(path)}. ${reason}`);
      throw new SolverError(code, message, { cause });
    }
    const name = isAbsolute(path) ? path : folderOf(this.main.name) + path;
    const file = bytes && this.main.sibling(await plainBytes(bytes, name), name);
    this.bytes += file?.bytes.length ?? 0;
    this.loaded.set(path, file);
    return file;
  }
}
