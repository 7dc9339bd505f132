import { parseArgs } from "node:util";
import { checkCount, suggest } from "../checks.js";
import { SolverError } from "../errors.js";
import { parseDecimal } from "../io/numbers.js";

const VALUE = { type: "string" } as const;
const REPEATED = { type: "string", multiple: true } as const;
const SWITCH = { type: "boolean" } as const;

const OPTIONS = {
  physics: VALUE,
  fix: REPEATED,
  load: VALUE,
  conductivity: VALUE,
  flux: REPEATED,
  young: VALUE,
  "poisson-ratio": VALUE,
  traction: REPEATED,
  plane: VALUE,
  density: VALUE,
  gravity: VALUE,
  viscosity: VALUE,
  inflow: REPEATED,
  profile: VALUE,
  wall: REPEATED,
  outflow: REPEATED,
  force: REPEATED,
  "max-steps": VALUE,
  "step-tolerance": VALUE,
  permeability: REPEATED,
  source: REPEATED,
  reynolds: VALUE,
  scheme: VALUE,
  degree: VALUE,
  thickness: VALUE,
  element: VALUE,
  support: REPEATED,
  pressure: REPEATED,
  moment: REPEATED,
  alpha: VALUE,
  beta: VALUE,
  cells: VALUE,
  steps: VALUE,
  rhs: VALUE,
  coordinates: VALUE,
  "unknowns-per-node": VALUE,
  mass: VALUE,
  count: VALUE,
  near: VALUE,
  lumped: SWITCH,
  buckling: SWITCH,
  method: VALUE,
  threads: VALUE,
  subdomains: VALUE,
  levels: VALUE,
  tolerance: VALUE,
  "max-iterations": VALUE,
  "find-null-space": SWITCH,
  out: VALUE,
  report: VALUE,
  probe: REPEATED,
  mpi: SWITCH,
  json: SWITCH,
  full: SWITCH,
  markdown: SWITCH,
  verbose: SWITCH,
  version: SWITCH,
  help: { ...SWITCH, short: "h" },
} as const;

export type FlagName = keyof typeof OPTIONS;
export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"];

export function usageError(message: string): SolverError {
  return new SolverError("invalidOption", message);
}

/** The shell cuts `--load 0, -1` at the blank, and the rest would pass for an option or a file. */
function refuseCutVector(args: string[], index: number, rawName: string, value: string, isInline: boolean): void {
  let whole = value;
  for (const next of args.slice(index + (isInline ? 1 : 2))) {
    if (!(whole.endsWith(",") ? /^[+-]?\.?\d/ : /^,/).test(next)) break;
    whole += ` ${next}`;
  }
  if (whole === value) return;
  throw usageError(
    `The value of ${rawName} ends at a blank. Put it in quotes, as ${rawName} "${whole}", or write ${whole.replace(/ ?, ?/g, ",")}.`,
  );
}

/** Strict parsing refuses `--load -1`, so parse loosely and make its checks here. */
export function parseArguments(args: string[]): { flags: Flags; positionals: string[] } {
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const seen = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(OPTIONS, name)) {
      const known = Object.keys(OPTIONS).map((option) => `--${option}`);
      throw usageError(`There is no option ${rawName}. ${suggest(rawName, known)}`);
    }
    const option = OPTIONS[name as FlagName];
    if (option.type === "boolean") {
      if (value !== undefined) throw usageError(`${rawName} takes no value.`);
      continue;
    }
    if (!value || (!inlineValue && value.startsWith("--"))) throw usageError(`${rawName} needs a value.`);
    refuseCutVector(args, token.index, rawName, value, Boolean(inlineValue));
    if (seen.has(name) && !("multiple" in option)) throw usageError(`${rawName} is given twice.`);
    seen.add(name);
  }
  return { flags: values as Flags, positionals };
}

/** An option that would be ignored is more likely a mistake than a wish. */
export function refuseFlags(flags: Flags, names: readonly FlagName[], context: string): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given) throw usageError(`--${given} does not apply to ${context}.`);
}

export function parseNumber(flag: FlagName, text: string): number {
  const value = parseDecimal(text.trim());
  if (Number.isFinite(value)) return value;
  const hint = text.includes(",") ? " Write it with a decimal point and no comma." : "";
  throw usageError(`--${flag} needs one number, but got "${text}".${hint}`);
}

export function parseVector(flag: FlagName, text: string): number[] {
  const vector = text.split(",").map((part) => parseDecimal(part.trim()));
  if (vector.every(Number.isFinite)) return vector;
  throw usageError(`--${flag} needs numbers separated by commas, such as 0,0,-1, but got "${text}".`);
}

export function optionalNumber(flags: Flags, flag: FlagName): number | undefined {
  const text = flags[flag];
  return typeof text === "string" ? parseNumber(flag, text) : undefined;
}

export function optionalCount(flags: Flags, flag: FlagName): number | undefined {
  const value = optionalNumber(flags, flag);
  return value === undefined ? undefined : checkCount(`--${flag}`, value, 1, "invalidOption");
}
