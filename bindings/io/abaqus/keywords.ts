// The keywords that we know by name, so that an abbreviation can be told from an unknown word.

/** What a keyword means for the mesh and for a problem that is posed on it. */
export type Role = "mesh" | "generator" | "harmless" | "material" | "section" | "constraint" | "condition" | "analysis";

const NAMES: Record<Role, string> = {
  mesh: "NODE, ELEMENT, NSET, ELSET, SURFACE, PART, END PART, INSTANCE, END INSTANCE, ASSEMBLY, END ASSEMBLY, INCLUDE",
  generator: "NGEN, NFILL, NCOPY, NMAP, ELGEN, ELCOPY, IMPORT, SYSTEM",
  // Output requests, and the frame of a linear static step.
  harmless: `HEADING, PREPRINT, STEP, END STEP, STATIC, CONTROLS, NO ANALYSIS, RESTART, OUTPUT, PRINT, MONITOR,
    FILE FORMAT, FILE OUTPUT, TIME POINTS, NODE FILE, NODE PRINT, NODE OUTPUT, EL FILE, EL PRINT, ELEMENT OUTPUT,
    CONTACT FILE, CONTACT PRINT, CONTACT OUTPUT, ENERGY FILE, ENERGY PRINT, ENERGY OUTPUT, SECTION FILE, SECTION PRINT,
    FACE PRINT, INTEGRATED OUTPUT, ELEMENT MATRIX OUTPUT`,
  material: `MATERIAL, ELASTIC, DENSITY, EXPANSION, CONDUCTIVITY, SPECIFIC HEAT, PLASTIC, CREEP, HYPERELASTIC, HYPERFOAM,
    DAMPING, USER MATERIAL, DEPVAR, ORIENTATION, DISTRIBUTION, DISTRIBUTION TABLE, PHYSICAL CONSTANTS`,
  section: `SOLID SECTION, SHELL SECTION, MEMBRANE SECTION, BEAM SECTION, BEAM GENERAL SECTION, NODAL THICKNESS, NORMAL,
    SPRING, DASHPOT, MASS, GAP`,
  constraint: `TIE, EQUATION, MPC, RIGID BODY, COUPLING, KINEMATIC, DISTRIBUTING, KINEMATIC COUPLING,
    DISTRIBUTING COUPLING, EMBEDDED ELEMENT, CONTACT, CONTACT PAIR, SURFACE INTERACTION, SURFACE BEHAVIOR, FRICTION,
    CYCLIC SYMMETRY MODEL, PRE-TENSION SECTION, MODEL CHANGE`,
  condition: `BOUNDARY, TRANSFORM, CLOAD, DLOAD, DSLOAD, CFLUX, DFLUX, DSFLUX, FILM, SFILM, RADIATE, TEMPERATURE,
    INITIAL CONDITIONS, AMPLITUDE, SUBMODEL`,
  analysis: `FREQUENCY, BUCKLE, HEAT TRANSFER, DYNAMIC, MODAL DYNAMIC, STEADY STATE DYNAMICS, COMPLEX FREQUENCY, VISCO,
    COUPLED TEMPERATURE-DISPLACEMENT, UNCOUPLED TEMPERATURE-DISPLACEMENT`,
};

export const ROLES = new Map(
  Object.entries(NAMES).flatMap(([role, names]) => names.split(/,\s+/).map((name) => [name, role as Role] as const)),
);

/** Letter case and blanks mean nothing in a deck's words. */
export function squeezed(word: string): string {
  return word.replace(/\s/g, "").toUpperCase();
}

/** A function that gives the name which a word spells or abbreviates. "ELEM" is ELEMENT, beside ELEMENT OUTPUT too. */
export function expander<Name extends string>(names: Iterable<Name>): (word: string) => Name | undefined {
  const known = [...names].map((name) => ({ name, key: squeezed(name) })).sort((a, b) => a.key.length - b.key.length);
  return (word) => {
    const begun = squeezed(word);
    const [shortest, ...others] = known.filter(({ key }) => key.startsWith(begun));
    return others.every(({ key }) => key.startsWith(shortest.key)) ? shortest?.name : undefined;
  };
}
