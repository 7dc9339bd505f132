// Checks of single options, and the means to combine them.
import { checkChoice, checkCount, checkKeys, checkRange, describeValue } from "./checks.js";
import { SolverError } from "./errors.js";

/** Returns a checked copy of the value. */
export type Check = (name: string, value: unknown) => unknown;
export type Checks = Record<string, Check>;

export function refuse(message: string): never {
  throw new SolverError("invalidOption", message);
}

export function invalidOption(name: string, expected: string, value: unknown): SolverError {
  return new SolverError("invalidOption", `${name} must be ${expected}, but is ${describeValue(value)}.`);
}

export function oneOf(...choices: string[]): Check {
  return (name, value) => checkChoice(name, value, choices);
}

export function count(least: number): Check {
  return (name, value) => checkCount(name, value, least, "invalidOption");
}

export function between(above: number, below?: number): Check {
  return (name, value) => checkRange(name, value, above, below);
}

export function flag(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw invalidOption(name, "true or false", value);
}

/** Takes the `plain` values as they are, and checks any other. */
export function or(plain: unknown[], check: Check): Check {
  return (name, value) => (plain.includes(value) ? value : check(name, value));
}

export function listOf(check: Check): Check {
  return (name, value) => {
    if (!Array.isArray(value)) throw invalidOption(name, "an array", value);
    return value.map((item) => check(`An entry of ${name}`, item));
  };
}

/** An object with some of the given keys. */
function objectOf(checks: Checks): Check {
  return (name, value) => {
    checkKeys(name, value, Object.keys(checks), "invalidOption");
    const present = Object.entries(value as object).filter(([, entry]) => entry !== undefined);
    return Object.fromEntries(present.map(([key, entry]) => [key, checks[key](key, entry)]));
  };
}

/** A name, or an object with a name and its options. The checked copy is always the object. */
export function named(table: () => Record<string, Checks>): Check {
  return (name, value) => {
    const given = (typeof value === "object" && value !== null ? value : { name: value }) as { name: unknown };
    const chosen = checkChoice(name, given.name, Object.keys(table()));
    return objectOf({ name: () => chosen, ...table()[chosen] })(`The method "${chosen}"`, given);
  };
}
