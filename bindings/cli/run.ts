import { version } from "../../package.json";
import { checkChoice } from "../checks.js";
import { INPUT_ERROR_CODES, SolverError } from "../errors.js";
import { type Flags, parseArguments, usageError } from "./arguments.js";
import { helpText } from "./help.js";
import { modelCommand } from "./model.js";
import { ProgressLine } from "./progress.js";
import { solveCommand } from "./solve.js";
import type { Streams } from "./streams.js";

/** Takes the word after the command's name, and returns the text for standard output. */
type Command = (subject: string | undefined, flags: Flags, progress: ProgressLine) => Promise<string>;

const COMMANDS: Record<string, Command> = { solve: solveCommand, model: modelCommand };

async function execute(argv: string[], progress: ProgressLine): Promise<string> {
  const { flags, positionals } = parseArguments(argv);
  const [name, subject, extra] = positionals;
  if (flags.help || name === "help") return helpText();
  if (flags.version) return `${version}\n`;
  if (name === undefined) throw usageError(`A command is needed.\n\n${helpText().trimEnd()}`);
  const command = COMMANDS[checkChoice("The command", name, Object.keys(COMMANDS))];
  if (extra !== undefined) {
    throw usageError(
      `Unexpected argument "${extra}". Quote names that hold spaces, write vectors as 0,0,-1, and put --rhs before a right-hand side.`,
    );
  }
  return command(subject, flags, progress);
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
