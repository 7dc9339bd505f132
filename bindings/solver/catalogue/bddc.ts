import { Bddc } from "../../methods/bddc/bddc.js";
import { CLASS_KINDS } from "../../methods/bddc/constraints.js";
import type { BddcSettings } from "../../methods/bddc/settings.js";
import { between, type Checks, count, flag, listOf, named, oneOf } from "../option-checks.js";
import { type Definition, type OptionsOf, requireLevels, requireSymmetric, requireUnassembled } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { CYCLE_OPTIONS } from "./multigrid.js";

export type BddcOptions = OptionsOf<"bddc", BddcSettings>;

const LEVEL_OPTIONS: Checks = {
  constraints: listOf(oneOf(...CLASS_KINDS)),
  weights: oneOf("counting", "stiffness", "deluxe", "economicDeluxe"),
  adaptive: flag,
  threshold: between(1),
  coarse: named(() => ({ direct: {}, bddc: { ...LEVEL_OPTIONS, subdomains: count(1) }, multigrid: CYCLE_OPTIONS })),
};

export const bddc: Definition<BddcSettings> = {
  options: { ...LEVEL_OPTIONS, krylov: krylovOption },
  complete(plan, prepared) {
    requireUnassembled(prepared, plan);
    requireLevels(plan);
    requireSymmetric(prepared, "BDDC");
    return withKrylov(plan, prepared, "cg");
  },
  create: (context, plan) => new Bddc(context, plan),
};
