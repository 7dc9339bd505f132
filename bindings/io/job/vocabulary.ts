// The keywords and parameters that a job may have. Anything else could change the answer, and is refused.
import { SolverError } from "../../errors.js";
import type { KeywordBlock } from "../abaqus/blocks.js";
import { type ElementType, elementType } from "../abaqus/element-types.js";
import { DeckWarnings } from "../abaqus/warnings.js";

const LOAD = "OP, AMPLITUDE, TIME DELAY";
const PROCEDURE = "SOLVER, DIRECT, TIME RESET, TOTAL TIME AT START";

/** With the parameters that are applied, or that cannot change a linear answer. */
const TAKEN: Record<string, string> = {
  MATERIAL: "NAME",
  ELASTIC: "TYPE",
  DENSITY: "",
  EXPANSION: "TYPE, ZERO",
  CONDUCTIVITY: "TYPE",
  ORIENTATION: "NAME, SYSTEM, DEFINITION",
  DISTRIBUTION: "NAME, LOCATION, TABLE",
  "SOLID SECTION": "ELSET, MATERIAL, ORIENTATION, OFFSET, NODAL THICKNESS, CONTROLS",
  "NODAL THICKNESS": "",
  SPRING: "ELSET, ORIENTATION",
  MASS: "ELSET",
  TRANSFORM: "NSET, TYPE",
  EQUATION: "REMOVE, REMOVE ALL",
  TIE: "NAME, POSITION TOLERANCE, ADJUST, TYPE, NO ROTATION, NO THICKNESS",
  "RIGID BODY": "NSET, ELSET, PIN NSET, TIE NSET, REF NODE, ROT NODE",
  COUPLING: "REF NODE, SURFACE, CONSTRAINT NAME, ORIENTATION",
  KINEMATIC: "",
  DISTRIBUTING: "WEIGHTING METHOD",
  "KINEMATIC COUPLING": "REF NODE, ORIENTATION",
  "DISTRIBUTING COUPLING": "ELSET",
  AMPLITUDE: "NAME, TIME, SHIFTX, SHIFTY, DEFINITION",
  "INITIAL CONDITIONS": "TYPE",
  STEP: "NAME, NLGEOM, PERTURBATION, INC, INCF, AMPLITUDE, UNSYMM, EXTRAPOLATION",
  "END STEP": "",
  STATIC: PROCEDURE,
  FREQUENCY: "SOLVER, STORAGE, GLOBAL, CYCMPC, ALPHA, EIGENSOLVER, NORMALIZATION, ACOUSTIC COUPLING, SIM",
  BUCKLE: "SOLVER, EIGENSOLVER",
  "HEAT TRANSFER": `${PROCEDURE}, STEADY STATE, DELTMX`,
  "NO ANALYSIS": "",
  BOUNDARY: `${LOAD}, FIXED, TYPE`,
  CLOAD: LOAD,
  DLOAD: LOAD,
  DSLOAD: `${LOAD}, FOLLOWER, CONSTANT RESULTANT`,
  TEMPERATURE: LOAD,
  CFLUX: `${LOAD}, ADD`,
  DFLUX: LOAD,
  DSFLUX: LOAD,
  FILM: `${LOAD}, FILM AMPLITUDE, FILM TIME DELAY`,
  SFILM: `${LOAD}, FILM AMPLITUDE, FILM TIME DELAY`,
};

export const PARAMETERS = new Map(
  Object.entries(TAKEN).map(([keyword, list]) => [keyword, list ? list.split(", ") : []]),
);

/** Data that only a procedure or a keyword would use which is refused itself. */
const UNUSED = [
  "SPECIFIC HEAT",
  "PHYSICAL CONSTANTS",
  "DAMPING",
  "MODAL DAMPING",
  "ELECTRICAL CONDUCTIVITY",
  "MAGNETIC PERMEABILITY",
  "DEPVAR",
  "DISTRIBUTION TABLE",
  "SURFACE INTERACTION",
  "SURFACE BEHAVIOR",
  "FRICTION",
];

/** What a deck asks for and we lack, to be said in one message. */
export class Refusals extends DeckWarnings {
  refuse({ place }: Pick<KeywordBlock, "place">, what: string): void {
    this.add("unsupported", place, `${what} is not supported.`);
  }

  throwIfAny(): void {
    const lines = this.list().map(({ message }) => message);
    if (lines.length > 0) throw new SolverError("unsupported", lines.join("\n"));
  }
}

/** Trusses and membranes pass here, since mesh generators write them to name a boundary. A section on one is refused. */
function isTaken({ name, family, cell, variant }: ElementType): boolean {
  if (family === "discrete") return !/^(DASHPOT|GAP)/.test(name);
  if (family === "shell" || family === "beam" || /^(A|SC)/.test(name)) return false;
  if (variant === "I") return cell === "quad" || cell === "hexahedron";
  return variant === "" || variant === "R" || name === "C3D10T";
}

export function checkVocabulary(block: KeywordBlock, refusals: Refusals): void {
  const { keyword, role } = block;
  const known = PARAMETERS.get(keyword);
  if (known) {
    const { values, others } = block.parameters(known);
    for (const name of others) refusals.refuse(block, `the parameter ${name} of *${keyword}`);
    if ((values.NLGEOM ?? "NO").toUpperCase() !== "NO") refusals.refuse(block, "NLGEOM, for large displacements,");
    if (keyword === "HEAT TRANSFER" && values["STEADY STATE"] === undefined)
      refusals.refuse(block, "*HEAT TRANSFER without STEADY STATE");
  } else if (keyword === "ELEMENT") {
    const { TYPE } = block.parameters(["TYPE"]).values;
    const type = TYPE && elementType(TYPE);
    if (TYPE && !(type && isTaken(type))) refusals.refuse(block, `the element type ${JSON.stringify(TYPE)}`);
  } else if (keyword === "RESTART") {
    if (block.parameters(["READ"]).values.READ !== undefined) refusals.refuse(block, "*RESTART with READ");
  } else if (role !== "mesh" && role !== "harmless" && !UNUSED.includes(keyword)) {
    // *SYSTEM without data only returns to the global system.
    if (keyword !== "SYSTEM" || block.data().nextLine()) refusals.refuse(block, `*${keyword}`);
  }
}
