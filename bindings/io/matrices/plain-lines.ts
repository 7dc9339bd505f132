import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import type { KernelRecord } from "../../wasm/record.js";
import { WINDOW_BYTES } from "../numbers.js";
import type { Scanner } from "../scanner.js";
import type { Entries } from "./entries.js";

/** As in "1 1 1" and its line break. */
const SHORTEST_LINE = 6;

/** Takes the plain lines of a coordinate file in bulk. Any other line, and so every error, is left to the scanner. */
export class PlainLines {
  private readonly record: KernelRecord<"EntryLines">;
  private readonly outputs: [Ints, Ints, Doubles];

  constructor(
    arena: Arena,
    private readonly scanner: Scanner,
    private readonly entries: Entries,
  ) {
    const { text, powers } = scanner.window!;
    // The line that stops the kernel has a place too.
    const most = Math.ceil(Math.min(WINDOW_BYTES, scanner.remaining) / SHORTEST_LINE) + 1;
    this.outputs = [arena.ints(most), arena.ints(most), arena.doubles(most)];
    const [rows, columns, values] = this.outputs;
    const [rowCount, columnCount] = [entries.shape.rows, entries.shape.columns].map((bound) =>
      Math.min(bound, 2 ** 31 - 1),
    );
    this.record = arena.record("EntryLines", {
      position: 0,
      text,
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
    const { scanner, record } = this;
    const offset = scanner.window!.show(scanner.bytes, scanner.position);
    record.set("position", offset);
    const count = record.engine.kernels.readEntryLines(record, Math.min(most, WINDOW_BYTES));
    if (count === 0) return 0;
    scanner.position += record.get("position") - offset;
    const [rows, columns, values] = this.outputs;
    this.entries.addAll(rows.part(0, count).view, columns.part(0, count).view, values.part(0, count).view);
    return count;
  }
}
