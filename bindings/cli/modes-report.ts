// What `substruct modes` prints.
import type { Eigenpairs } from "../errors.js";
import { frequencyOf } from "../fem/step-modes.js";
import { count, figure, peakBytes, type Row, seconds } from "./report.js";

export interface ModesReport extends Omit<Eigenpairs, "values" | "vectors" | "residuals"> {
  unknowns: number;
  /** ω² for a structure, and in cycles for each unit of time. Buckling has `factors` in their place. */
  eigenvalues?: number[];
  frequencies?: number[];
  factors?: number[];
  residuals: number[];
  /** Of a structure: for each mode, along each of `directions`. */
  effectiveMasses?: number[][];
  directions?: string[];
  totalMass?: number;
  peakBytes: number;
}

export function modesReport(pairs: Eigenpairs, unknowns: number, buckling = false): ModesReport {
  const { method, reason, certified, iterations, threads, warnings } = pairs;
  const values = Array.from(pairs.values);
  return {
    unknowns,
    ...(buckling ? { factors: values } : { eigenvalues: values, frequencies: values.map(frequencyOf) }),
    residuals: Array.from(pairs.residuals),
    ...{ method, reason, certified, iterations, threads, warnings },
    seconds: pairs.seconds,
    peakBytes: peakBytes(),
  };
}

/** The words that name a mode under its picture. */
export function modeTitle({ factors, frequencies }: ModesReport, k: number): string {
  return `Mode ${k + 1}: ${factors ? `factor ${figure(factors[k])}` : `frequency ${figure(frequencies![k])}`}`;
}

/** A row of headings, one for each mode, and with effective masses one for their sums. */
function tableRows(report: ModesReport): Row[] {
  const { factors, frequencies, eigenvalues, residuals, effectiveMasses = [], directions = [], totalMass } = report;
  const percent = (mass: number): string => `${((100 * mass) / totalMass!).toFixed(1)}%`;
  const sums = directions.map((_, d) => effectiveMasses.reduce((sum, masses) => sum + masses[d], 0));
  const cells = [
    [
      "mode",
      ...(factors ? ["load factor"] : ["frequency", "eigenvalue"]),
      ...directions.map((axis) => `mass in ${axis}`),
    ],
    ...residuals.map((_, k) => [
      String(k + 1),
      ...(factors ? [factors[k]] : [frequencies![k], eigenvalues![k]]).map((value) => figure(value)),
      ...(effectiveMasses[k] ?? []).map(percent),
    ]),
    ...(sums.length > 0 ? [["together", "", "", ...sums.map(percent)]] : []),
  ];
  const widths = cells[0].map((_, j) => Math.max(...cells.map((row) => row[j].length)));
  return cells.map(([label, ...rest]) => [label, rest.map((text, j) => text.padEnd(widths[j + 1])).join("   ")]);
}

export function modesRows(report: ModesReport, verbose = false): Row[] {
  const { unknowns, totalMass, method, threads, iterations, residuals, certified, reason } = report;
  const proof = certified ? "; a count of the eigenvalues shows that none is missing" : "";
  const rows: Row[] = [
    ["size", count(unknowns, "unknown") + (totalMass === undefined ? "" : `, mass ${figure(totalMass)}`)],
    ["method", `${method}, ${count(threads, "thread")}${proof}`],
    ["residual", `up to ${Math.max(0, ...residuals).toExponential(1)} after ${count(iterations, "iteration")}`],
    ["time", seconds(report.seconds)],
  ];
  if (verbose) rows.push(["choice", reason], ["peak memory", `${Math.round(report.peakBytes / 2 ** 20)} MiB`]);
  return [...rows, ...tableRows(report)];
}
