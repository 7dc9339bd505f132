import type { SolveResult } from "../errors.js";
import { moduli } from "../linear/complex.js";
import type { Csr } from "../linear/sparse-matrix.js";
import type { MatrixInput } from "./matrix-input.js";
import { buildReport, count, figure, type Report, type Row, seconds, solverRows } from "./report.js";

type Column = Pick<Report, "stop" | "iterations" | "residual" | "compliance"> & { backwardError: number };

/** The result is that of the column with the largest residual. The times cover all columns. */
export interface MatrixReport extends Report {
  nonzeros: number;
  /** The norms are then those of complex numbers, and the compliance is the real part of bᴴx. */
  complex?: true;
  rhsSource: MatrixInput["rhsSource"];
  /** The largest ‖b − Ax‖∞/(‖A‖∞‖x‖∞ + ‖b‖∞). */
  backwardError: number;
  /** ‖x − 1‖∞, when b = A·1. */
  forwardError?: number;
  columns: Column[];
}

function maxNorm(vector: Float64Array): number {
  return vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

function rowSumNorm({ size, rowStarts, values }: Csr): number {
  const sums = new Float64Array(size);
  for (let i = 0; i < size; i++) for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) sums[i] += Math.abs(values[e]);
  return maxNorm(sums);
}

export function matrixReport(
  { system: { matrix }, rhs, rhsSource, complex }: MatrixInput,
  results: SolveResult[],
): MatrixReport {
  const entries = complex?.magnitudes() ?? matrix;
  const norm = rowSumNorm(entries);
  const largest = (vector: Float64Array): number => maxNorm(complex ? moduli(vector) : vector);
  const reports = results.map((result, k) => buildReport(result, complex?.load(rhs[k]) ?? rhs[k], entries.size));
  const columns = reports.map(({ stop, iterations, residual, compliance }, k): Column => {
    const [x, b] = [results[k].x, rhs[k]];
    const misfit = largest(matrix.multiply(x).map((value, i) => b[i] - value));
    const backwardError = misfit === 0 ? 0 : misfit / (norm * largest(x) + largest(b));
    return { stop, iterations, residual, compliance, backwardError };
  });
  const worst = reports.reduce((most, report) => (report.residual > most.residual ? report : most));
  const solveSeconds = results.reduce((sum, result) => sum + result.solveSeconds, 0);
  return {
    ...worst,
    solveSeconds,
    seconds: worst.setupSeconds + solveSeconds,
    nonzeros: entries.values.reduce((sum, value) => sum + Number(value !== 0), 0),
    ...(complex && { complex: true }),
    rhsSource,
    backwardError: columns.reduce((most, column) => Math.max(most, column.backwardError), 0),
    ...(rhsSource === "A*1" && {
      forwardError: largest(results[0].x.map((value, i) => (complex && i % 2 ? value : value - 1))),
    }),
    columns,
  };
}

export function matrixRows(report: MatrixReport, rhsPath: string | undefined): Row[] {
  const { columns, rhsSource, forwardError } = report;
  const sources: Record<MatrixReport["rhsSource"], string> = {
    file: `${count(columns.length, "column")} from ${rhsPath}`,
    embedded: `${count(columns.length, "column")} embedded in the matrix file`,
    "A*1": "b = A·1, since no --rhs is given",
  };
  const rows: Row[] = [
    [
      "problem",
      `${count(report.unknowns, report.complex ? "complex unknown" : "unknown")}, ${count(report.nonzeros, "nonzero")}`,
    ],
    ["right-hand side", sources[rhsSource] + (columns.length > 1 ? "; the figures below are the worst" : "")],
    ...solverRows(report),
    ["backward error", report.backwardError.toExponential(1)],
  ];
  if (forwardError !== undefined) rows.push(["error", `${forwardError.toExponential(1)} at most, against x = 1`]);
  rows.push(["time", `${seconds(report.seconds)} to solve`]);
  if (columns.length === 1) rows.push(["compliance", figure(report.compliance, 9)]);
  return rows;
}
