import { RECORDED } from "./recorded.js";
import type { Row } from "./study.js";

export type Verdict = "ok" | "differs" | "fails";

export interface Judged extends Row {
  /** Our own figure from an earlier run. */
  recorded: number | undefined;
  verdict: Verdict;
}

export function labelOf(row: Row): string {
  return `${row.table}, ${row.case}: ${row.quantity}`;
}

/** A figure that could not be measured, and so is NaN or infinite, misses. */
function meetsCheck({ measured, expected, tolerance, side }: Row): boolean {
  const excess = measured - expected;
  return Number.isFinite(excess) && (side ? (side === "atMost" ? excess : -excess) : Math.abs(excess)) <= tolerance;
}

/** A bound is loose, and a row that may differ cannot fail by itself. So our own figure guards both. */
export function needsRecord(row: Row): boolean {
  return meetsCheck(row) && row.side !== "atLeast" && (row.kind === "bounded" || Boolean(row.known));
}

/** Partitions and rounding move our figures a little from one version to the next. */
function hasRegressed({ measured, quantity }: Row, recorded: number): boolean {
  return !(measured - recorded <= Math.max(0.2 * recorded, quantity.includes("iterations") ? 2 : 0));
}

export function judge(paper: string, row: Row): Judged {
  const recorded = RECORDED[paper]?.[labelOf(row)];
  const regressed = recorded !== undefined && hasRegressed(row, recorded);
  if (meetsCheck(row)) return { ...row, recorded, verdict: regressed && row.kind === "bounded" ? "fails" : "ok" };
  return { ...row, recorded, verdict: regressed || row.known === undefined ? "fails" : "differs" };
}

export const TOTALS = ["matched", "corrected", "bounded", "different", "unprinted", "failed"] as const;
export type Totals = Record<(typeof TOTALS)[number], number>;

/** Each row counts once. */
export function totalsOf(rows: Judged[]): Totals {
  const totals = { matched: 0, corrected: 0, bounded: 0, different: 0, unprinted: 0, failed: 0 };
  for (const { verdict, kind } of rows)
    totals[verdict === "ok" ? kind : verdict === "fails" ? "failed" : "different"]++;
  return totals;
}
