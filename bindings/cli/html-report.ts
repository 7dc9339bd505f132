import { basename, resolve } from "node:path";
import { version } from "../../package.json";
import type { Warning } from "../errors.js";
import type { Field, Model, Step } from "../fem/index.js";
import type { FrdResult } from "../io/index.js";
import { problemRows, stepsRows } from "../io/report/conditions.js";
import { type Figure, matrixFigures, meshFigures } from "../io/report/figures.js";
import { reportPage } from "../io/report/page.js";
import { moduli } from "../linear/complex.js";
import type { Csr } from "../linear/formats.js";
import { checkOptions, type SolverOptions } from "../solver/options.js";
import { type Flags, usageError } from "./arguments.js";
import { checkOutput, writeWhole } from "./files.js";
import type { MatrixInput } from "./matrix-input.js";
import { type MatrixReport, matrixRows } from "./matrix-report.js";
import { type MeshReport, meshRows } from "./mesh-report.js";
import type { Report, Row } from "./report.js";

const OUTPUT_FLAGS = ["out", "report", "json", "verbose", "probe"];
/** So many modes are drawn: of each step of a deck, and of `modes`. */
const [MOST_MODES, MOST_SHAPES] = [6, 12];

/** The page that `--report` asks for. */
export class HtmlReport {
  private subdomains: Int32Array[] = [];
  private readonly stepFigures: Figure[] = [];
  private asked: Row[] = [];
  private lastSolve: Report | undefined;

  private constructor(
    private readonly path: string,
    private readonly subject: string,
    private readonly flags: Flags,
    private readonly options: SolverOptions,
  ) {
    options.onPartition = (subdomains) => (this.subdomains = subdomains);
  }

  /** Call before the solve: it checks the path, and has `options` tell it the subdomains. */
  static async open(subject: string, flags: Flags, options: SolverOptions): Promise<HtmlReport | undefined> {
    const { report: path, out } = flags;
    if (path === undefined) return undefined;
    if (!/\.html?$/i.test(path))
      throw usageError(`--report writes a web page, so its name must end in .html; got "${path}".`);
    if (
      [subject, out, flags.rhs, flags.mass, flags.coordinates].some(
        (other) => other && resolve(other) === resolve(path),
      )
    )
      throw usageError(`--report needs a file of its own, but ${path} is named twice.`);
    await checkOutput(path);
    return new HtmlReport(path, subject, flags, options);
  }

  async saveMesh(model: Model, fields: Field[], report: MeshReport, problem?: { physics: string }): Promise<void> {
    const figures = await meshFigures(model, fields, this.subdomains, problem);
    this.asked = problem ? problemRows(problem) : [];
    await this.save(report, meshRows(report, model, fields), figures, [["element matrices", report.assemblySeconds]]);
  }

  async saveMatrix({ system, complex }: MatrixInput, x: Float64Array, report: MatrixReport): Promise<void> {
    const figures = await matrixFigures(complex?.parts.real ?? system.matrix, complex ? moduli(x) : x);
    if (complex) figures[1].title = "Modulus of the solution";
    if (report.columns.length > 1) figures[1].caption = "For the first right-hand side.";
    await this.save(report, matrixRows(report, this.flags.rhs), figures, []);
  }

  /** For a deck: the model as its first step holds it, and then each result. */
  async addStep(model: Model, results: FrdResult[], report: Report | undefined, problem: object): Promise<void> {
    for (const { step, mode, fields } of results.slice(0, MOST_MODES)) {
      const [held, ...figures] = await meshFigures(model, fields, [], problem);
      if (this.stepFigures.length === 0) this.stepFigures.push(held);
      this.stepFigures.push(
        ...figures.map((figure) => ({ ...figure, title: `Step ${step}: ${mode ? `mode ${mode}` : figure.title}` })),
      );
    }
    this.lastSolve = report ?? this.lastSolve;
  }

  saveSteps(steps: Step[], summary: Row[], warnings: Warning[]): Promise<void> {
    this.asked = stepsRows(steps);
    return this.save(this.lastSolve, summary, this.stepFigures, [], warnings);
  }

  /** Each shape comes with its title. */
  async saveModes(
    model: Model,
    problem: { physics: string },
    shapes: [string, Field][],
    summary: Row[],
    warnings: Warning[],
  ): Promise<void> {
    this.asked = problemRows(problem);
    const figures: Figure[] = [];
    for (const [title, field] of shapes.slice(0, MOST_SHAPES)) {
      const [held, shape = held] = await meshFigures(
        model,
        [field.components === 3 ? { ...field, name: "displacement" } : field],
        [],
        problem,
      );
      if (figures.length === 0 && held !== shape) figures.push(held);
      figures.push({ title, content: shape.content });
    }
    await this.save(undefined, summary, figures, [], warnings);
  }

  async saveMatrixModes(
    matrix: Csr,
    vectors: [string, Float64Array][],
    summary: Row[],
    warnings: Warning[],
  ): Promise<void> {
    const figures: Figure[] = [];
    for (const [title, vector] of vectors.slice(0, MOST_SHAPES)) {
      const [pattern, chart] = await matrixFigures(matrix, vector);
      figures.push(...(figures.length === 0 ? [pattern] : []), { ...chart, title });
    }
    await this.save(undefined, summary, figures, [], warnings);
  }

  /** The flags as given, then the solver's settings, with what it chose itself. */
  private optionRows({ method, reason, threads }: Report): Row[] {
    const { tolerance, maxIterations } = checkOptions(this.options);
    const used = { method: `${method}, since ${reason}`, tolerance, "max-iterations": maxIterations, threads };
    return Object.entries({ ...this.flags, ...used })
      .filter(([flag]) => !OUTPUT_FLAGS.includes(flag))
      .flatMap(([flag, values]) => [values].flat().map((value): Row => [`--${flag}`, String(value)]));
  }

  private save(
    report: Report | undefined,
    summary: Row[],
    figures: Figure[],
    before: [string, number][],
    warnings = report!.warnings,
  ): Promise<void> {
    const page = reportPage({
      title: basename(this.subject),
      author: `substruct ${version}`,
      asked: this.asked,
      summary,
      warnings,
      options: report ? this.optionRows(report) : [],
      figures,
      result: report,
      seconds: [...before, ...Object.entries(report?.phases ?? {})],
    });
    return writeWhole(this.path, [new TextEncoder().encode(page)]);
  }
}
