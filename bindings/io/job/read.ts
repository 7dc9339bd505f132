// An Abaqus or CalculiX deck as a job: a mesh, and for each step a problem in the library's terms.
import type { Warning } from "../../errors.js";
import { domainCellCount } from "../../fem/places.js";
import type { Step } from "../../fem/steps.js";
import { joinVectors } from "../../linear/lists.js";
import { type Mesh, meshDimension } from "../../mesh/mesh.js";
import { type KeywordBlock, readBlocks } from "../abaqus/blocks.js";
import type { Kind } from "../abaqus/body.js";
import { buildDeck } from "../abaqus/deck.js";
import type { Scope } from "../abaqus/scope.js";
import { toMesh } from "../abaqus/to-mesh.js";
import { formatOf } from "../format.js";
import { checkInclude, type ReadMeshOptions } from "../mesh.js";
import { errorAt, type Place, scanFile } from "../scanner.js";
import { cardsOf } from "./card.js";
import { Constraints } from "./constraints.js";
import { readSteps } from "./steps.js";
import { Structure } from "./structure.js";
import { checkVocabulary, Refusals } from "./vocabulary.js";

export interface Job {
  /** The deck's nodes, and after them any that carry the rotation of a rigid body or a coupling. */
  mesh: Mesh;
  steps: Step[];
  /** The deck's number of each of its nodes, and of each cell of the domain. Instances may repeat them. */
  nodeNumbers: Float64Array;
  cellNumbers: Float64Array;
  warnings: Warning[];
}

function numbersOf({ body, instances }: Scope, kind: Kind): Float64Array {
  const numbers = new Float64Array(body.counts[kind]);
  for (const own of [{ body, first: undefined }, ...instances.values()])
    own.body.numbers[kind].invert(numbers.subarray(own.first?.[kind] ?? 0));
  return numbers;
}

function translate(source: { blocks: KeywordBlock[]; bytes: number }, end: Place, refusals: Refusals): Job {
  const deck = buildDeck(source);
  const { model } = deck;
  const mesh = toMesh(model);
  const [first] = model.body.runs;
  if (!first) throw errorAt(end, "expected *ELEMENT with at least one cell, but found none.");
  if (meshDimension(mesh) < 2)
    throw errorAt(first.place, "a job without solid or plane elements is not supported.", "unsupported");
  const cards = cardsOf(deck, refusals);
  const structure = new Structure(model, mesh, cards);
  const constraints = new Constraints(structure, cards);
  const steps = readSteps(structure, constraints, cards);
  if (steps.length === 0) throw errorAt(end, "expected a *STEP with an analysis, but the deck has none.");
  const cellNumbers = new Float64Array(domainCellCount(mesh));
  numbersOf(model, "element").forEach((number, element) => {
    if (structure.cells[element] >= 0) cellNumbers[structure.cells[element]] = number;
  });
  return {
    mesh: { ...mesh, points: joinVectors([mesh.points, Float64Array.from(constraints.addedPoints)]) },
    steps,
    nodeNumbers: numbersOf(model, "node"),
    cellNumbers,
    warnings: model.warnings.list(),
  };
}

/**
 * Reads a deck with its materials, conditions and steps, gzipped or not, for `solveSteps` in `substruct/fem`.
 * All that it asks for and we lack is named in one `unsupported` error, a line for each with its file and line.
 */
export async function readDeck(bytes: Uint8Array, name = "deck", options: ReadMeshOptions = {}): Promise<Job> {
  const include = checkInclude("readDeck", options);
  return scanFile(bytes, name, async (scanner) => {
    if (formatOf(scanner.bytes) !== "abaqus") throw scanner.expected("an Abaqus or CalculiX deck, which begins with *");
    const source = await readBlocks(scanner, include);
    const refusals = new Refusals();
    for (const block of source.blocks) checkVocabulary(block, refusals);
    try {
      return translate(source, { scanner, offset: scanner.bytes.length }, refusals);
    } finally {
      // Any other error may be only a consequence of what is refused.
      refusals.throwIfAny();
    }
  });
}
