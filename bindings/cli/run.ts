import { version } from "../../package.json";
import { checkChoice, checkCount } from "../checks.js";
import { INPUT_ERROR_CODES, SolverError } from "../errors.js";
import { assemble, type Model } from "../fem/index.js";
import { readGmsh, writeVtu } from "../io/index.js";
import { checkOptions, type SolverOptions } from "../solver/options.js";
import { solve } from "../solver/solve.js";
import { buildModel, MODEL_NAMES } from "../studies/models.js";
import { type Flags, optionalNumber, parseArguments, parseNumber, refuseFlags, usageError } from "./arguments.js";
import { checkOutput, readInput, writeWhole } from "./files.js";
import { helpText } from "./help.js";
import { PROBLEM_FLAGS, problemFromFlags } from "./problem.js";
import { ProgressLine } from "./progress.js";
import { buildReport, fieldRows, formatRows, type Row, summaryRows, verboseRows } from "./report.js";
import type { Streams } from "./streams.js";

/** Checks a command and reads its input. The assembly is left to the caller, who times it. */
async function prepare([command, subject, extra]: string[], flags: Flags): Promise<() => Promise<Model>> {
  checkChoice("The command", command, ["solve", "model"]);
  if (extra !== undefined) {
    throw usageError(`Unexpected argument "${extra}". Quote names that hold spaces, and write vectors as 0,0,-1.`);
  }
  if (command === "model") {
    refuseFlags(flags, PROBLEM_FLAGS, "a model problem");
    if (subject === undefined) throw usageError(`model needs a name: ${MODEL_NAMES.join(", ")}.`);
    const name = checkChoice("The model", subject, MODEL_NAMES);
    if (flags.cells === undefined) throw usageError("model needs --cells N, the number of cells along each side.");
    const cells = checkCount("--cells", parseNumber("cells", flags.cells), 1, "invalidOption");
    return () => buildModel(name, cells);
  }
  refuseFlags(flags, ["cells"], "a mesh file");
  if (subject === undefined) throw usageError("solve needs a Gmsh mesh file.");
  const problem = problemFromFlags(flags);
  const mesh = await readGmsh(await readInput(subject), subject);
  return () => assemble(mesh, problem);
}

function solverOptions(flags: Flags): SolverOptions {
  const options: SolverOptions = { method: flags.method as SolverOptions["method"] };
  for (const name of ["threads", "subdomains", "levels", "tolerance"] as const) {
    if (flags[name] !== undefined) options[name] = optionalNumber(flags, name);
  }
  // The solver checks them too, but only after a large mesh has been read and assembled.
  checkOptions(options);
  return options;
}

/** Carries out a command, and returns the text for standard output. */
async function execute(argv: string[], progress: ProgressLine): Promise<string> {
  const { flags, positionals } = parseArguments(argv);
  if (flags.help || positionals[0] === "help") return helpText();
  if (flags.version) return `${version}\n`;
  if (positionals.length === 0) throw usageError(`A command is needed.\n\n${helpText().trimEnd()}`);
  const options = solverOptions(flags);
  if (flags.out) await checkOutput(flags.out);

  progress.show("Reading");
  const build = await prepare(positionals, flags);
  progress.show("Assembling");
  const started = performance.now();
  const model = await build();
  const assemblySeconds = (performance.now() - started) / 1000;
  const result = await solve(model.system, model.rhs, { ...options, onProgress: (step) => progress.update(step) });

  progress.show("Evaluating the solution");
  const fields = flags.out ? await model.fields(result.x) : [];
  if (flags.out) await writeWhole(flags.out, writeVtu(model.mesh, fields));
  const report = buildReport(model, result, assemblySeconds);
  if (flags.json) return `${JSON.stringify(report)}\n`;

  const rows: Row[] = [...summaryRows(report, model), ...fields.flatMap(fieldRows)];
  if (result.x.every((value) => value === 0))
    rows.push(["note", "the solution is zero everywhere; is a load missing?"]);
  if (flags.verbose) rows.push(...verboseRows(report));
  rows.push(["output", flags.out ?? "none; add --out FILE.vtu to save the solution for ParaView"]);
  return formatRows(rows);
}

/** Runs the command line on the arguments after the program's name, and returns the exit status. */
export async function run(argv: string[], { stdout, stderr }: Streams): Promise<number> {
  const progress = new ProgressLine(stderr);
  try {
    stdout.write(await execute(argv, progress).finally(() => progress.clear()));
    return 0;
  } catch (error) {
    const code = error instanceof SolverError ? error.code : "internal";
    const message = error instanceof Error ? error.message : String(error);
    stderr.write(`substruct: ${code === "internal" ? "unexpected failure: " : ""}${message}\n`);
    if (argv.includes("--json")) {
      const reached = error instanceof SolverError ? error.result : undefined;
      stdout.write(`${JSON.stringify({ ...reached, x: undefined, converged: false, error: { code, message } })}\n`);
    }
    return INPUT_ERROR_CODES.some((inputCode) => inputCode === code) ? 2 : 1;
  }
}
