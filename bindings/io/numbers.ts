// Numbers from text. Decimals in a file go through the kernels, without a string for each.
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import type { KernelRecord } from "../wasm/record.js";
import { Workspace } from "../wasm/workspace.js";

const [PLUS, MINUS, ZERO, NINE] = [..."+-09"].map((c) => c.charCodeAt(0));
export const LONGEST_WORD = 400;
/** A file passes through the kernels in windows that stay in cache. */
export const WINDOW_BYTES = 2 ** 17;
const [END_MARK, PADDING_BYTES] = [0xff, 32];
/** Powers of ten this far from 1 neither overflow nor lose digits below. */
const MOST_POWER = 200;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;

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

/** The number that a word spells, with an E or Fortran's D before any exponent; or NaN. The host rounds it. */
export function parseDecimal(word: string): number {
  return word.length <= LONGEST_WORD && DECIMAL.test(word) ? Number(word.replace(/d/i, "e")) : NaN;
}

let powerTables: Int32Array[] | undefined;

function wordsOf(length: number, entry: (k: number) => bigint): Int32Array {
  return new Int32Array(BigUint64Array.from({ length }, (_, k) => entry(k)).buffer);
}

/** The first 64 bits of 10^power, rounded down. */
function leadingBits(power: number): bigint {
  const ten = 10n ** BigInt(Math.abs(power));
  const scaled = power < 0 ? (1n << BigInt(64 - 4 * power)) / ten : ten << 64n;
  return scaled >> BigInt(scaled.toString(2).length - 64);
}

/** The stretch of a file that the kernels see. */
export class TextWindow {
  private static shared: { opened: Promise<[Workspace, TextWindow]>; users: number } | undefined;
  readonly text: Ints;
  readonly powers: KernelRecord<"Powers">;
  /** Where the latest number ends in its file. */
  numberEnd = 0;
  private readonly numberLength: Ints;
  private bytes: Uint8Array | undefined;
  private start = 0;
  /** The last position from which any word lies wholly in the window. */
  private last = 0;

  private constructor(readonly arena: Arena) {
    powerTables ??= [
      wordsOf(2 * MOST_POWER + 1, (k) => leadingBits(k - MOST_POWER)),
      wordsOf(20, (k) => 10n ** BigInt(k)),
    ];
    const [leading, whole] = powerTables.map((table) => arena.ints(table));
    this.powers = arena.record("Powers", { reach: MOST_POWER, leading, whole });
    this.text = arena.ints((WINDOW_BYTES + PADDING_BYTES) >> 2);
    this.numberLength = arena.ints(1);
  }

  /** Reads that overlap share one window, since a second engine would cost more than a small file does. */
  static async scoped<Result>(work: (window: TextWindow) => Result | Promise<Result>): Promise<Result> {
    const shared = (TextWindow.shared ??= {
      opened: Workspace.open().then((workspace) => [workspace, new TextWindow(workspace.home)]),
      users: 0,
    });
    shared.users++;
    let workspace, window;
    try {
      [workspace, window] = await shared.opened;
      return await work(window);
    } finally {
      if (--shared.users === 0) {
        TextWindow.shared = undefined;
        workspace?.dispose();
      }
    }
  }

  /** Moves the window if need be, and returns the position's offset in `text`. */
  show(bytes: Uint8Array, position: number): number {
    if (bytes !== this.bytes || position < this.start || position > this.last) {
      const piece = bytes.subarray(position, position + WINDOW_BYTES);
      const target = new Uint8Array(this.text.view.buffer, this.text.address, piece.length + 1);
      target.set(piece);
      target[piece.length] = END_MARK;
      [this.bytes, this.start] = [bytes, position];
      this.last = position + Math.min(piece.length, WINDOW_BYTES - LONGEST_WORD);
    }
    return position - this.start;
  }

  /** The number that begins at `from`, or NaN where the kernel leaves it to `parseDecimal`. */
  number(bytes: Uint8Array, from: number): number {
    const { text, powers, numberLength } = this;
    // Plain addresses, since converting blocks would cost more than the kernel does.
    const measure = this.arena.kernels.measureDecimal as unknown as (...addresses: number[]) => number;
    const value = measure(text.address + this.show(bytes, from), powers.valueOf(), numberLength.address);
    this.numberEnd = from + numberLength.view[0];
    return value;
  }
}
