import { SolverError, type SolveResult } from "../errors.js";
import { inComplexNumbering } from "../input/real-form.js";
import { writeMatrixMarket } from "../io/index.js";
import { separate } from "../linear/complex.js";
import { createSolver, solve } from "../runtime/solve.js";
import type { SolverOptions } from "../solver/options.js";
import { type Flags, usageError } from "./arguments.js";
import { writeWhole } from "./files.js";
import { HtmlReport } from "./html-report.js";
import type { MatrixInput } from "./matrix-input.js";
import { matrixReport, matrixRows } from "./matrix-report.js";
import type { ProgressLine } from "./progress.js";
import { formatRows, outputRows, verboseRows } from "./report.js";

function withRemark(error: SolverError, remark: string): SolverError {
  const { code, message, unknown, result } = error;
  return new SolverError(code, `${message} ${remark}`, { unknown, result, cause: error });
}

async function solveColumns({ system, rhs }: MatrixInput, options: SolverOptions): Promise<SolveResult[]> {
  if (rhs.length === 1) return [await solve(system, rhs[0], options)];
  const solver = await createSolver(system, options);
  return solver.solveMany(rhs).finally(() => solver.dispose());
}

/** Solves for every right-hand side, saves the solutions, and returns the text for standard output. */
export async function solveMatrix(
  input: MatrixInput,
  options: SolverOptions,
  flags: Flags,
  progress: ProgressLine,
): Promise<string> {
  if (flags.out && /\.(vtu|gz)$/i.test(flags.out)) {
    throw usageError(`--out writes a plain Matrix Market file for a matrix, such as x.mtx; got "${flags.out}".`);
  }
  const page = await HtmlReport.open(input.path, flags, options);
  const results = await solveColumns(input, options).catch((given: unknown) => {
    const error = input.complex ? inComplexNumbering(given) : given;
    if (!(error instanceof SolverError) || error.unknown === undefined) throw error;
    // The solver counts from 0, and the files from 1.
    throw withRemark(error, `Unknown ${error.unknown} is number ${error.unknown + 1} in ${input.path}.`);
  });

  progress.show("Evaluating the solution");
  const warnings = progress.warn(results.flatMap((result) => result.warnings));
  const report = { ...matrixReport(input, results), warnings };
  const solutions = results.map(({ x }) => x);
  if (flags.out) await writeWhole(flags.out, writeMatrixMarket(input.complex ? solutions.map(separate) : solutions));
  await page?.saveMatrix(input, results[0].x, report);
  if (flags.json) return `${JSON.stringify(report)}\n`;

  const rows = matrixRows(report, flags.rhs);
  if (flags.verbose) rows.push(...verboseRows(report));
  rows.push(...outputRows(flags, "--out x.mtx to save the solution"));
  return formatRows(rows);
}
