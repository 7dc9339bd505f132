import type { Row } from "./study.js";

export function expectedOf({ departure, published }: Row): number {
  return departure?.expected ?? published;
}

/** A figure that could not be measured, and so is NaN or infinite, fails. */
export function passes(row: Row): boolean {
  const excess = row.measured - expectedOf(row);
  return Number.isFinite(excess) && (row.atMost ? excess : Math.abs(excess)) <= row.tolerance;
}
