// The mesh of an Abaqus or CalculiX deck, with a warning for each thing in the deck that a mesh cannot carry.
import { usedNodes } from "../../mesh/groups.js";
import { CELL_TYPES, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { errorAt, type Scanner } from "../scanner.js";
import { type KeywordBlock, readBlocks } from "./blocks.js";
import type { ElementRun } from "./body.js";
import { buildDeck, type Deck } from "./deck.js";
import { type ElementType, elementType, type Family } from "./element-types.js";
import type { IncludeFile } from "./files.js";
import type { Role } from "./keywords.js";
import { toMesh } from "./to-mesh.js";
import type { DeckWarnings } from "./warnings.js";

const CONSEQUENCES: Partial<Record<Role, string>> = {
  material: "materials come from the options or the case file",
  section: "only the deck's mesh is read",
  constraint: "what it joins or restrains is solved without it",
  condition: "conditions and loads come from the options or the case file",
  analysis: "the solve is a steady one",
};
/** Mesh generators write the boundary's cells as such elements, only to name it. */
const MARKERS: Family[] = ["planeStress", "membrane", "truss"];
const CONTINUA: Family[] = ["solid", "planeStress", "planeStrain"];

function warnOfKeyword(block: KeywordBlock, warnings: DeckWarnings): void {
  const { keyword, role, place } = block;
  const { NLGEOM = "NO", READ } = block.parameters(["NLGEOM", "READ", "NAME"]).values;
  if (!role) warnings.add("unknownKeyword", place, `*${keyword} is not known, and is not applied.`);
  else if (CONSEQUENCES[role]) warnings.add("notApplied", place, `*${keyword} is not applied; ${CONSEQUENCES[role]}.`);
  else if (keyword === "STEP" && NLGEOM.toUpperCase() !== "NO")
    warnings.add("notApplied", place, "NLGEOM of *STEP is not applied; displacements are taken to be small.");
  else if (keyword === "RESTART" && READ !== undefined)
    warnings.add("notApplied", place, "*RESTART is not applied; no earlier results are read.");
}

/** The types of the *ELEMENT blocks that a section gives stiffness to. */
function typesWithSections({ model, inner }: Deck): Set<ElementType> {
  const types = new Set<ElementType>();
  for (const { body, blocks } of [model, ...inner]) {
    const names = blocks
      .filter(({ role }) => role === "section")
      .map((block) => block.parameters(["ELSET"]).values.ELSET);
    for (const name of new Set(names))
      for (const element of body.find("element", name ?? "")?.members.view ?? [])
        types.add(body.runs[body.runIndex(element)].type);
  }
  return types;
}

function warnOfElements(deck: Deck, mesh: Mesh): void {
  const { body, warnings } = deck.model;
  const dimension = meshDimension(mesh);
  const isSolved = ({ type }: ElementRun): boolean =>
    type.family !== "discrete" && CELL_TYPES[type.cell].dimension === dimension;
  const [solved, others] = [body.runs.filter(isSolved), body.runs.filter((run) => !isSolved(run))];
  const allPlaneStrain = solved.every(({ type }) => type.family === "planeStrain");
  for (const { type, place } of solved) {
    const { name, family, variant } = type;
    if (family === "planeStrain" && allPlaneStrain) {
      const remedy = 'unless given --plane strain, or plane: "strain"';
      warnings.add(
        "planeStrain",
        place,
        `${name} is a plane strain element, but elasticity takes plane stress ${remedy}.`,
      );
    } else if (family === "planeStrain")
      warnings.add(
        "elementChanged",
        place,
        `${name} is a plane strain element among others, but all are solved alike.`,
      );
    if (CONTINUA.includes(family) && variant !== "") {
      const plain = name.slice(0, -variant.length);
      warnings.add("elementChanged", place, `${name} is solved as the plain, fully integrated ${plain}.`);
    }
  }
  if (others.length === 0) return;
  const [used, withSections] = [usedNodes(mesh), typesWithSections(deck)];
  for (const { type, place, nodes } of others) {
    if (MARKERS.includes(type.family) && !withSections.has(type) && nodes.every((node) => used[node])) continue;
    const reason = type.family === "discrete" ? "" : `; only the cells of dimension ${dimension} are solved`;
    warnings.add("elementDropped", place, `the ${type.name} elements are left out${reason}.`);
  }
}

/** A mesh cannot say that it is axisymmetric, and as a plane one it would be another model altogether. */
function refuseAxisymmetric(block: KeywordBlock): void {
  const type = block.keyword === "ELEMENT" ? elementType(block.parameters(["TYPE"]).values.TYPE ?? "") : undefined;
  if (type?.family === "axisymmetric")
    throw block.error(
      `axisymmetric elements, here of type ${JSON.stringify(type.name)}, are not supported.`,
      "unsupported",
    );
}

export async function readAbaqus(scanner: Scanner, include?: IncludeFile): Promise<Mesh> {
  const source = await readBlocks(scanner, include);
  source.blocks.forEach(refuseAxisymmetric);
  const deck = buildDeck(source);
  const { body, warnings } = deck.model;
  const [first] = body.runs;
  if (!first)
    throw errorAt(
      { scanner, offset: scanner.bytes.length },
      "expected *ELEMENT with at least one cell, but found none.",
    );
  if (body.runs.every(({ type }) => type.family === "discrete"))
    throw errorAt(
      first.place,
      `elements of type "${first.type.name}" are not supported, and the deck has no cells.`,
      "unsupported",
    );
  const mesh = toMesh(deck.model);
  for (const block of deck.blocks) warnOfKeyword(block, warnings);
  warnOfElements(deck, mesh);
  const found = warnings.list();
  return found.length > 0 ? { ...mesh, warnings: found } : mesh;
}
