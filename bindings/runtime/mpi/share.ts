// From what one rank passes to a checked problem that agrees with those of the other ranks.
import { checkFinite, checkKeys, type Indices, invalidInput, withoutBigInts } from "../../checks.js";
import { coarseProblem } from "../../distributed/coarse-problem.js";
import { SolverError } from "../../errors.js";
import { frameMotions, rigidMotions } from "../../input/modes.js";
import { checkSystem, type Prepared, type PrepareOptions } from "../../input/prepare.js";
import { type Problem, summedMatrix } from "../../input/problem.js";
import { findAsymmetry } from "../../input/structure.js";
import type { ElementSystem, MatrixSystem, SubdomainSystem } from "../../input/system.js";
import { equalLists, joinLists, joinVectors, pick, unknownsOf } from "../../linear/lists.js";
import { isMatrix } from "../../linear/sparse-matrix.js";
import type { Ranks } from "../../parallel/ranks.js";
import { holdSharedKernel } from "./kernel.js";
import { SharedNodes } from "./shared-nodes.js";
import { fetchSurroundings } from "./surroundings.js";

/** One rank's part of a system. The whole matrix is the sum of the ranks' matrices. */
export interface Share {
  /** In this rank's own numbering. A `matrix` is one subdomain, and `elements` are cut into several. */
  system: MatrixSystem<Indices> | ElementSystem<Indices> | SubdomainSystem<Indices>;
  /** For each of its unknowns, the number in the whole system. These may have gaps, and go past 2³². */
  toGlobal: Indices;
}

function nodeNumbers(given: Indices, { size, block }: Problem): Float64Array {
  const toGlobal = checkFinite("toGlobal", withoutBigInts(given), size, "one for each unknown of this rank");
  const nodes = new Float64Array(size / block).map((_, node) => Math.floor(toGlobal[node * block] / block));
  const bad = toGlobal.findIndex(
    (number, i) =>
      !Number.isSafeInteger(number) || number < 0 || number !== nodes[Math.floor(i / block)] * block + (i % block),
  );
  if (bad < 0) return nodes;
  const rule = block > 1 ? `, and keep the ${block} unknowns of each node together and in order` : "";
  throw invalidInput(`toGlobal[${bad}] is ${toGlobal[bad]}, but it must hold whole numbers from 0${rule}.`);
}

/** Ranks without unknowns adopt the form of the others. */
async function agreeOnForm(ranks: Ranks, prepared: Prepared): Promise<void> {
  const { problem, form } = prepared;
  const { size, block, dimension, bending, modes } = problem;
  const kind =
    "vectors" in modes
      ? `${modes.vectors.length} near-null vectors`
      : modes.coordinates
        ? "rigid motions"
        : "constants";
  const own = {
    rank: ranks.index,
    size,
    block,
    dimension,
    bending,
    form,
    text: `${block} unknowns a node, dimension ${dimension ?? "unknown"} and ${kind}`,
  };
  const [first, ...others] = (await ranks.allGather(own)).filter((part) => part.size > 0);
  const odd = others.find(({ text }) => text !== first.text);
  if (odd) throw invalidInput(`Rank ${first.rank} has ${first.text}, but rank ${odd.rank} has ${odd.text}.`);
  if (!first) return;
  Object.assign(problem, { block: first.block, dimension: first.dimension, bending: first.bending });
  // Parts of mixed forms can only be taken as subdomains.
  prepared.form = others.every((part) => part.form === first.form) ? first.form : "subdomains";
  if (size === 0)
    problem.source = first.form === "elements" ? coarseProblem(0, joinLists([])).source : { summands: [] };
}

/** All ranks must rotate about one point, so each scales its coordinates as if it had the whole body's corners. */
async function alignRotations(ranks: Ranks, problem: Problem): Promise<void> {
  const { coordinates = new Float64Array(), modes, frame, size, dimension = 0 } = problem;
  const rotates = (frame || "coordinates" in modes) && coordinates.length > 0;
  const corners = rotates
    ? joinVectors([coordinates.subarray(0, dimension), coordinates.subarray(0, dimension)])
    : new Float64Array();
  for (let i = 0; rotates && i < coordinates.length; i++) {
    corners[i % dimension] = Math.min(corners[i % dimension], coordinates[i]);
    corners[dimension + (i % dimension)] = Math.max(corners[dimension + (i % dimension)], coordinates[i]);
  }
  const all = await ranks.allGather(corners);
  if (!rotates) return;
  const points = joinVectors([coordinates, ...all]);
  problem.modes = frame
    ? { vectors: frameMotions(points, dimension).map((motion) => motion.slice(0, size)) }
    : rigidMotions(points, dimension);
}

async function requireSameFixed(
  { problem: { size, block, status }, conditions }: Prepared,
  shared: SharedNodes,
): Promise<void> {
  const values = conditions.liftFor?.(new Float64Array(size)).values;
  const fixedAt = Float64Array.from(status, (fixed, i) => (fixed ? (values?.[i] ?? 0) : Infinity));
  const theirs = await shared.swap((nodes) => pick(fixedAt, unknownsOf(nodes, block)));
  const describe = (value: number): string => (value === Infinity ? "free" : `fixed at ${value}`);
  shared.common.forEach((nodes, k) =>
    unknownsOf(nodes, block).forEach((i, at) => {
      if (fixedAt[i] === theirs[k][at]) return;
      const number = shared.numbers[Math.floor(i / block)] * block + (i % block);
      throw invalidInput(
        `Unknown ${number} of the whole system is ${describe(fixedAt[i])} here, but ${describe(theirs[k][at])} on rank ${shared.neighbours[k]}.`,
      );
    }),
  );
}

/** Ranks that give rows of a symmetric matrix give parts that are not symmetric, so the sum decides. */
async function agreeOnSymmetry(ranks: Ranks, prepared: Prepared, shared: SharedNodes): Promise<void> {
  const { problem, form } = prepared;
  const firstOf = async (text: string | undefined): Promise<string | undefined> =>
    (await ranks.allGather(text)).find(Boolean);
  prepared.asymmetry = await firstOf(prepared.asymmetry);
  if (prepared.asymmetry && form === "matrix") {
    const around = (await fetchSurroundings(ranks, problem, shared, 2)).problem;
    const beyond = new Uint8Array(around.size).fill(1, problem.size);
    const found = around.size > 0 ? findAsymmetry(summedMatrix(around), beyond) : undefined;
    prepared.asymmetry = await firstOf(found && `On rank ${ranks.index}, in the sum of all parts: ${found}`);
    prepared.partsAreRows = !prepared.asymmetry;
  }
  problem.symmetric = !prepared.asymmetry;
}

/** `earlier` is what a first call found, whose numbering this share must keep. */
export async function prepareShare(
  ranks: Ranks,
  share: Share,
  options: PrepareOptions,
  earlier?: SharedNodes,
): Promise<{ prepared: Prepared; shared: SharedNodes }> {
  checkKeys("A share", share, ["system", "toGlobal"]);
  const system: Share["system"] = isMatrix(share.system) ? { matrix: share.system } : share.system;
  const { coordinates, dimension, unknownsPerNode, fields } = system ?? {};
  if (fields || system?.constraints || (system && "operator" in system))
    throw new SolverError("unsupported", "A rank's part of a system can have no operator, fields or constraints.");
  // A guess from one rank's pattern might not be that of the others.
  const isKnown = unknownsPerNode !== undefined || (coordinates && dimension);
  const prepared = checkSystem(isKnown ? system : { ...system, unknownsPerNode: 1 }, options);
  const { problem, conditions } = prepared;
  // A rank has only its own terms of the reactions.
  prepared.supports = undefined;
  if (coordinates && !problem.coordinates)
    throw invalidInput("With coordinates, elements and subdomains must list whole nodes, in order.");
  await agreeOnForm(ranks, prepared);
  await alignRotations(ranks, problem);
  const numbers = nodeNumbers(share.toGlobal, problem);
  if (earlier && !equalLists(numbers, earlier.numbers)) throw invalidInput("update needs the same toGlobal as before.");
  const shared = earlier ?? (await SharedNodes.find(ranks, numbers));
  conditions.owned = new Uint8Array(problem.size);
  for (const i of unknownsOf(shared.owned, problem.block)) conditions.owned[i] = 1;
  await requireSameFixed(prepared, shared);
  await agreeOnSymmetry(ranks, prepared, shared);
  await holdSharedKernel(ranks, prepared, shared);
  return { prepared, shared };
}
