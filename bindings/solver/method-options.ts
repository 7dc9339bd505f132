// The methods by name, each with its options and their checks.
import { checkChoice, checkCount, checkKeys, checkRange, describeValue } from "../checks.js";
import { SolverError } from "../errors.js";
import type { KrylovName, KrylovSettings } from "../krylov/iterate.js";
import { type Baseline, BASELINES } from "../methods/baselines.js";
import { CLASS_KINDS } from "../methods/bddc/constraints.js";
import type { BddcSettings } from "../methods/bddc/settings.js";
import type { MultigridSettings } from "../methods/multigrid/multigrid.js";
import { SCHWARZ_VARIANTS, type SchwarzSettings } from "../methods/schwarz/schwarz.js";

type Own<Name, Settings> = { name: Name; krylov?: KrylovName | KrylovSettings } & Omit<
  Settings,
  "subdomains" | "levels" | "krylov"
>;

export type BddcOptions = Own<"bddc", BddcSettings>;
export type MultigridOptions = Own<"multigrid", MultigridSettings>;
export type SchwarzOptions = Own<"schwarz", SchwarzSettings>;
export type KrylovOptions = KrylovSettings & { preconditioner?: Baseline };
export type MethodOptions =
  { name: "auto" } | { name: "direct" } | BddcOptions | MultigridOptions | SchwarzOptions | KrylovOptions;

type Check = (name: string, value: unknown) => unknown;
type Table = Record<string, Record<string, Check>>;

export function invalidOption(name: string, expected: string, value: unknown): SolverError {
  return new SolverError("invalidOption", `${name} must be ${expected}, but is ${describeValue(value)}.`);
}

const oneOf =
  (...choices: string[]): Check =>
  (name, value) =>
    checkChoice(name, value, choices);
const count =
  (least: number): Check =>
  (name, value) =>
    checkCount(name, value, least, "invalidOption");
const between =
  (above: number, below?: number): Check =>
  (name, value) =>
    checkRange(name, value, above, below);
const flag: Check = (name, value) => {
  if (typeof value === "boolean") return value;
  throw invalidOption(name, "true or false", value);
};
/** Takes the listed values as they are, and checks any other. */
const or =
  (plain: unknown[], check: Check): Check =>
  (name, value) =>
    plain.includes(value) ? value : check(name, value);
const listOf =
  (check: Check): Check =>
  (name, value) => {
    if (!Array.isArray(value)) throw invalidOption(name, "an array", value);
    return value.map((item) => check(`An entry of ${name}`, item));
  };

/** A name, or an object with a name and its options. Returns a checked copy in the second form. */
function named(table: () => Table): Check {
  return (name, value) => {
    const given = (typeof value === "object" && value !== null ? value : { name: value }) as Record<string, unknown>;
    const chosen = checkChoice(name, given.name, Object.keys(table()));
    const checks = table()[chosen];
    checkKeys(`The method "${chosen}"`, given, ["name", ...Object.keys(checks)], "invalidOption");
    const present = Object.keys(checks).filter((key) => given[key] !== undefined);
    return { name: chosen, ...Object.fromEntries(present.map((key) => [key, checks[key](key, given[key])])) };
  };
}

const KRYLOV: Record<KrylovName, Record<string, Check>> = {
  cg: { norm: oneOf("residual", "preconditioned", "energy"), reorthogonalize: or([true, false], count(1)) },
  minres: { norm: oneOf("residual", "preconditioned") },
  gmres: {
    norm: oneOf("residual", "preconditioned"),
    restart: or([false], count(1)),
    side: oneOf("left", "right"),
    flexible: flag,
  },
  bicg: {},
  bicgstab: {},
};

const krylov = named(() => KRYLOV);
const MULTIGRID = { threshold: between(0, 1) };
const BDDC = {
  constraints: listOf(oneOf(...CLASS_KINDS)),
  weights: oneOf("counting", "stiffness"),
  coarse: named((): Table => ({ direct: {}, bddc: { ...BDDC, subdomains: count(1) }, multigrid: MULTIGRID })),
};
const preconditioner = oneOf(...Object.keys(BASELINES));

const METHODS: Table = {
  auto: {},
  direct: {},
  bddc: { ...BDDC, krylov },
  multigrid: { ...MULTIGRID, krylov },
  schwarz: { variant: oneOf(...SCHWARZ_VARIANTS), overlap: count(1), local: oneOf("direct", "multigrid"), krylov },
  ...Object.fromEntries(Object.entries(KRYLOV).map(([name, checks]) => [name, { ...checks, preconditioner }])),
};

export function isKrylov(method: { name: string }): method is KrylovOptions {
  return method.name in KRYLOV;
}

function checkSides(settings: KrylovSettings): void {
  if (settings.name !== "gmres") return;
  const { norm, side = norm === "preconditioned" ? "left" : "right", flexible } = settings;
  if ((side === "left") !== (norm ?? (side === "left" ? "preconditioned" : "residual")).startsWith("pre"))
    throw new SolverError(
      "invalidOption",
      "GMRES sees the preconditioned norm on the left side, and the residual on the right.",
    );
  if (flexible && side === "left") throw new SolverError("invalidOption", "Flexible GMRES needs the right side.");
}

export function checkMethod(given: unknown = "auto"): MethodOptions {
  const method = named(() => METHODS)("method", given) as MethodOptions;
  const settings = isKrylov(method) ? method : (method as { krylov?: KrylovSettings }).krylov;
  if (settings) checkSides(settings);
  return method;
}
