// Every physics and model of the command line. Each refuses the options of the others.
import { checkChoice } from "../../checks.js";
import { buildModel, MODEL_NAMES } from "../../studies/models.js";
import { type FlagName, type Flags, refuseFlags, usageError } from "../arguments.js";
import { FLOW_MODELS, FLOW_PHYSICS } from "./flow.js";
import type { NamedModel, Physics } from "./kind.js";
import { maxwell } from "./maxwell.js";
import { SHELL_PHYSICS } from "./shell.js";
import { SOLID_PHYSICS } from "./solid.js";

export const PHYSICS: Record<string, Physics> = { ...SOLID_PHYSICS, ...SHELL_PHYSICS, ...FLOW_PHYSICS, maxwell };

export const MODELS: Record<string, NamedModel> = {
  ...Object.fromEntries(
    MODEL_NAMES.map((name): [string, NamedModel] => [
      name,
      { flags: [], prepare: (cells) => () => buildModel(name, cells) },
    ]),
  ),
  ...FLOW_MODELS,
};

export const PROBLEM_FLAGS: FlagName[] = [
  "physics",
  "cells",
  "steps",
  ...[...Object.values(PHYSICS), ...Object.values(MODELS)].flatMap(({ flags }) => flags),
];

export function refuseOthers(flags: Flags, taken: readonly FlagName[], context: string): void {
  refuseFlags(
    flags,
    PROBLEM_FLAGS.filter((flag) => !taken.includes(flag)),
    context,
  );
}

export function choosePhysics(flags: Flags): Physics {
  const names = Object.keys(PHYSICS);
  if (flags.physics === undefined) throw usageError(`solve needs --physics, one of ${names.join(", ")}.`);
  const physics = PHYSICS[checkChoice("--physics", flags.physics, names)];
  refuseFlags(flags, ["cells"], "a mesh file");
  refuseOthers(flags, ["physics", ...physics.flags], `--physics ${flags.physics}`);
  return physics;
}
