import { checkChoice } from "../../checks.js";
import type { Mesh, Model } from "../../fem/index.js";
import { type FlagName, type Flags, usageError } from "../arguments.js";

/** What `--physics` can name. `prepare` checks the options, before any mesh is read. */
export interface Physics {
  flags: readonly FlagName[];
  prepare(flags: Flags): Assembler;
}

/** Assembles its problem on a mesh. */
export type Assembler = ((mesh: Mesh) => Promise<Model>) & { problem: { physics: string } };

export function assembler<Problem extends object>(
  assemble: (mesh: Mesh, problem: Problem) => Promise<Model>,
  problem: Problem,
  { physics }: Flags,
): Assembler {
  return Object.assign((mesh: Mesh) => assemble(mesh, problem), { problem: { physics: physics!, ...problem } });
}

/** What `substruct model` can name. */
export interface NamedModel {
  flags: readonly FlagName[];
  prepare(cells: number, flags: Flags): () => Promise<Model>;
}

type Parser<Value> = (flag: FlagName, text: string) => Value;

/** GROUP=VALUE, split at the last "=", since a group's name may hold one and a value cannot. */
export function condition<Value>(flag: FlagName, text: string, parse: Parser<Value>): { group: string; value: Value } {
  const at = text.lastIndexOf("=");
  if (at <= 0) throw usageError(`--${flag} needs GROUP=VALUE, but got "${text}".`);
  return { group: text.slice(0, at).normalize("NFC"), value: parse(flag, text.slice(at + 1)) };
}

/** GROUP or GROUP=VALUE. */
export function optionally<Value>(
  flag: FlagName,
  text: string,
  parse: Parser<Value>,
): { group: string; value?: Value } {
  return text.includes("=") ? condition(flag, text, parse) : { group: text.normalize("NFC") };
}

export function fixedGroups<Value>({ fix = [] }: Flags, parse: Parser<Value>): { group: string; value?: Value }[] {
  return fix.map((text) => optionally("fix", text, parse));
}

/** From a list such as x,z to the places of those motions in `names`. */
export function parseMotions(flag: FlagName, text: string, names: string[]): number[] {
  return text.split(",").map((name) => names.indexOf(checkChoice(`A motion after --${flag}`, name.trim(), names)));
}
