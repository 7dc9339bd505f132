import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";
import { MOST_POWER, scaledPower } from "../numbers.js";
import type { Scanner } from "../scanner.js";
import type { Entries } from "./entries.js";

/** The file passes through the kernels in windows that stay in cache. */
const WINDOW_BYTES = 2 ** 17;
/** As in "1 1 1" and its line break. */
const SHORTEST_LINE = 6;
const [END_MARK, PADDING_BYTES] = [0xff, 32];

let powerTables: Int32Array[] | undefined;

function wordsOf(length: number, entry: (k: number) => bigint): Int32Array {
  return new Int32Array(BigUint64Array.from({ length }, (_, k) => entry(k)).buffer);
}

function leadingBits(power: number): bigint {
  const { scaled } = scaledPower(power);
  return scaled >> BigInt(scaled.toString(2).length - 64);
}

/** Takes the plain lines of a coordinate file in bulk. Any other line, and so every error, is left to the scanner. */
export class PlainLines {
  private readonly record: KernelRecord<"EntryLines">;
  private readonly text: Ints;
  private readonly outputs: [Ints, Ints, Doubles];
  private window = { start: 0, end: 0 };

  constructor(
    arena: Arena,
    private readonly scanner: Scanner,
    private readonly entries: Entries,
  ) {
    powerTables ??= [
      wordsOf(2 * MOST_POWER + 1, (k) => leadingBits(k - MOST_POWER)),
      wordsOf(20, (k) => 10n ** BigInt(k)),
    ];
    const [leading, whole] = powerTables.map((table) => arena.ints(table));
    const powers = arena.record("Powers", { reach: MOST_POWER, leading, whole });
    const bytes = Math.min(WINDOW_BYTES, scanner.remaining);
    // The line that stops the kernel has a place too.
    const most = Math.ceil(bytes / SHORTEST_LINE) + 1;
    this.text = arena.ints((bytes + PADDING_BYTES) >> 2);
    this.outputs = [arena.ints(most), arena.ints(most), arena.doubles(most)];
    const [rows, columns, values] = this.outputs;
    const [rowCount, columnCount] = [entries.shape.rows, entries.shape.columns].map((bound) =>
      Math.min(bound, 2 ** 31 - 1),
    );
    this.record = arena.record("EntryLines", {
      position: 0,
      text: this.text,
      rowCount,
      columnCount,
      powers,
      rows,
      columns,
      values,
    });
  }

  /** Adds up to `most` entries from the scanner's position on, and returns how many. */
  take(most: number): number {
    const { scanner, record, text } = this;
    if (scanner.position >= this.window.end) {
      const piece = scanner.bytes.subarray(scanner.position, scanner.position + WINDOW_BYTES);
      const target = new Uint8Array(text.view.buffer, text.address, piece.length + 1);
      target.set(piece);
      target[piece.length] = END_MARK;
      this.window = { start: scanner.position, end: scanner.position + piece.length };
    }
    record.set("position", scanner.position - this.window.start);
    const count = record.engine.kernels.readEntryLines(record, Math.min(most, WINDOW_BYTES));
    if (count === 0) return 0;
    scanner.position = this.window.start + record.get("position");
    const [rows, columns, values] = this.outputs;
    this.entries.addAll(rows.part(0, count).view, columns.part(0, count).view, values.part(0, count).view);
    return count;
  }
}
