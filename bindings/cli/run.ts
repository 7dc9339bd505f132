import { version } from "../../package.json";
import { checkChoice } from "../checks.js";
import { INPUT_ERROR_CODES, SolverError } from "../errors.js";
import { type FlagName, type Flags, parseArguments, refuseFlags, usageError } from "./arguments.js";
import { helpText } from "./help.js";
import { infoCommand } from "./info.js";
import { modelCommand } from "./model.js";
import { MODES_FLAGS, modesCommand } from "./modes.js";
import { onAllRanks } from "./mpi/command.js";
import { ProgressLine } from "./progress.js";
import { reproduce } from "./reproduce.js";
import { runCommand } from "./run-deck.js";
import { solveCommand } from "./solve.js";
import type { Output, Streams } from "./streams.js";

/** Takes the word after the command's name, and returns the text for standard output. */
type Command = (subject: string | undefined, flags: Flags, progress: ProgressLine) => Promise<string>;

const REPRODUCE_FLAGS = ["full", "markdown"] as const;
const RUN_FLAGS: FlagName[] = [
  "method",
  "tolerance",
  "max-iterations",
  "threads",
  "subdomains",
  "levels",
  "out",
  "report",
  "probe",
  "json",
  "verbose",
];
/** The commands that take no flags for a problem. */
const ONLY_FLAGS: Partial<Record<string, FlagName[]>> = {
  reproduce: [...REPRODUCE_FLAGS, "json"],
  info: ["json"],
  run: RUN_FLAGS,
};

const COMMANDS: Record<string, Command> = {
  solve: solveCommand,
  run: runCommand,
  modes: modesCommand,
  model: modelCommand,
  info: infoCommand,
};

/** Returns the exit status. */
async function execute(argv: string[], stdout: Output, progress: ProgressLine): Promise<number> {
  const { flags, positionals } = parseArguments(argv);
  const [name, subject, extra] = positionals;
  const print = (text: string): number => (progress.clear(), stdout.write(text), 0);
  if (flags.help || name === "help") return print(helpText(name === "help" ? subject : name));
  if (flags.version) return print(`${version}\n`);
  if (name === undefined) throw usageError(`A command is needed.\n\n${helpText().trimEnd()}`);
  checkChoice("The command", name, [...Object.keys(COMMANDS), "reproduce"]);
  if (extra !== undefined) {
    throw usageError(
      `Unexpected argument "${extra}". Quote names that hold spaces, write vectors as 0,0,-1, and put --rhs before a right-hand side.`,
    );
  }
  const only = ONLY_FLAGS[name];
  const given = Object.keys(flags) as FlagName[];
  if (flags.mpi)
    refuseFlags(flags, ["probe", ...(flags.physics === "elasticity" ? (["pressure"] as const) : [])], "--mpi");
  refuseFlags(flags, only ? given.filter((flag) => !only.includes(flag)) : REPRODUCE_FLAGS, name);
  if (name !== "modes") refuseFlags(flags, MODES_FLAGS, name);
  if (name === "reproduce") return (await reproduce(subject, flags, stdout)) ? 0 : 1;
  const command = (): Promise<string> => COMMANDS[name](subject, flags, progress);
  return print(await (flags.mpi ? onAllRanks(flags, command) : command()));
}

/** Runs the command line on the arguments after the program's name, and returns the exit status. */
export async function run(argv: string[], { stdout, stderr }: Streams): Promise<number> {
  const progress = new ProgressLine(stderr, !argv.includes("--json"));
  try {
    return await execute(argv, stdout, progress);
  } catch (error) {
    progress.clear();
    const code = error instanceof SolverError ? error.code : "internal";
    const message = error instanceof Error ? error.message : String(error);
    const reached = error instanceof SolverError ? error.result : undefined;
    const pairs = error instanceof SolverError ? error.eigenpairs : undefined;
    const converged = pairs && { eigenvalues: [...pairs.values], residuals: [...pairs.residuals] };
    const warnings = progress.warn(reached?.warnings ?? []);
    stderr.write(`substruct: ${code === "internal" ? "unexpected failure: " : ""}${message}\n`);
    if (argv.includes("--json")) {
      stdout.write(
        `${JSON.stringify({ ...reached, ...converged, x: undefined, converged: false, warnings, error: { code, message } })}\n`,
      );
    }
    return INPUT_ERROR_CODES.some((inputCode) => inputCode === code) ? 2 : 1;
  }
}
