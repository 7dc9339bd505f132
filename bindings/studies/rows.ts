import type { Kind, Row } from "./study.js";

/** For a figure that has no tolerance of its own: 15%, and for a count at least 2. */
const USUAL = { fraction: 0.15, count: 2 };

/** A figure that waits for its check. */
class Figure {
  constructor(private readonly figure: Pick<Row, "table" | "case" | "quantity" | "published" | "measured">) {}

  /** Matches print. A tolerance above 25% and above 3 iterations is no match, and belongs in `between`. */
  near(tolerance: number, known?: string): Row {
    return this.checked("matched", { expected: this.figure.published ?? NaN, tolerance, known });
  }

  /** Matches print within the usual tolerance, or else is a difference. */
  orDiffers(known: string): Row {
    const { published, quantity } = this.figure;
    return this.near(Math.max(USUAL.fraction * published!, quantity.includes("iterations") ? USUAL.count : 0), known);
  }

  /** Matches a figure that is not the paper's. */
  equals(expected: number, tolerance: number, reason: string): Row {
    return this.checked("corrected", { expected, tolerance, reason });
  }

  between(low: number, high: number, reason: string, known?: string): Row {
    return this.checked("bounded", { expected: (low + high) / 2, tolerance: (high - low) / 2, reason, known });
  }

  atMost(ceiling: number, reason: string, known?: string): Row {
    return this.checked("bounded", { expected: ceiling, tolerance: 0, side: "atMost", reason, known });
  }

  atLeast(floor: number, reason: string, known?: string): Row {
    return this.checked("bounded", { expected: floor, tolerance: 0, side: "atLeast", reason, known });
  }

  /** For a ratio that shows which of two figures is the lower. */
  belowOne(reason: string): Row {
    return this.atMost(0.999, reason);
  }

  private checked(kind: Kind, check: Pick<Row, "expected" | "tolerance" | "side" | "reason" | "known">): Row {
    return { ...this.figure, kind: this.figure.published === null ? "unprinted" : kind, ...check };
  }
}

export type { Figure };

/** The rows of one case of a table. */
export class Rows {
  constructor(
    private readonly table: string,
    private readonly name: string,
  ) {}

  printed(quantity: string, published: number, measured: number): Figure {
    return new Figure({ table: this.table, case: this.name, quantity, published, measured });
  }

  /** A ratio of printed figures is not itself printed, and neither is the result of a separate computation. */
  unprinted(quantity: string, measured: number): Figure {
    return new Figure({ table: this.table, case: this.name, quantity, published: null, measured });
  }
}

/** The numbers of a table, which has one row on each line. */
export function numbersOf(table: string): number[][] {
  return table
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/ +/).map(Number));
}
