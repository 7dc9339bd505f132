// Options that describe subspaces by their nodes.
import { checkFinite, checkIndices, checkKeys, checkStarts, type Indices } from "../../checks.js";
import { checkMatrix } from "../../input/check-source.js";
import type { Prepared } from "../../input/prepare.js";
import { findAsymmetry } from "../../input/structure.js";
import type { SparseMatrix } from "../../linear/sparse-matrix.js";
import { type Check, type Checks, count, invalidOption, listOf, refuse } from "../../option-checks.js";
import type { ComposedSettings } from "../../preconditioners/schwarz/composed.js";
import { coarseSpacesOf, localTermsOf, solverKey } from "../../preconditioners/schwarz/correction.js";
import type { Interpolation } from "../../preconditioners/subspaces/interpolation.js";

type Loose<Value> = Value extends Int32Array[]
  ? Indices[]
  : Value extends Interpolation
    ? { starts: Indices; columns: Indices; values: ArrayLike<number> }
    : Value extends Interpolation[]
      ? Loose<Interpolation>[]
      : Value;

/** Settings as the caller may write them, with plain arrays. */
export type Given<Settings> = { [Key in keyof Settings]: Loose<Settings[Key]> };

const ANY_INDEX = 2 ** 31 - 1;

export const nodeListsOption: Check = (name, value) => {
  if (!Array.isArray(value)) throw invalidOption(name, "an array of lists of nodes", value);
  return value.map((list, k) => {
    const nodes = checkIndices(`${name}[${k}]`, list, ANY_INDEX).toSorted();
    const twice = nodes.find((node, i) => node === nodes[i + 1]);
    return twice === undefined ? nodes : refuse(`${name}[${k}] lists node ${twice} twice.`);
  });
};

export const interpolationOption: Check = (name, value) => {
  checkKeys(name, value, ["starts", "columns", "values"], "invalidOption");
  const given = value as Interpolation;
  const values = checkFinite(`${name}.values`, given.values).slice();
  const starts = checkStarts(`${name}.starts`, given.starts, values.length).slice();
  return { starts, columns: checkIndices(`${name}.columns`, given.columns, ANY_INDEX, values.length).slice(), values };
};

/** Throws unless checked options, by their names, suit the nodes of the system. */
export function requireFit(
  { problem: { size, block } }: Prepared,
  lists: Record<string, Int32Array[] | undefined>,
  prolongation: Interpolation | undefined,
): void {
  const count = size / block;
  const has = `the system has ${count} nodes of ${block} unknown${block > 1 ? "s" : ""}. Check unknownsPerNode.`;
  for (const [name, sets = []] of Object.entries(lists)) {
    const beyond = sets.find((nodes) => nodes.at(-1)! >= count);
    if (beyond) refuse(`${name} lists node ${beyond.at(-1)}, but ${has}`);
  }
  if (prolongation && prolongation.starts.length !== count + 1)
    refuse(`prolongation has ${prolongation.starts.length - 1} rows, but ${has}`);
}

export const SUBDOMAIN_OPTIONS: Checks = {
  overlap: count(1),
  subspaces: nodeListsOption,
  colours: listOf(count(0)),
  localMatrix: (name, value) => checkMatrix(name, value as SparseMatrix),
};

/** Throws unless the given subspaces and prolongations suit the system and the correction. */
export function requireSpaces(plan: ComposedSettings, prepared: Prepared): void {
  const { subspaces, colours, localMatrix, correction } = plan;
  requireFit(prepared, { subspaces }, undefined);
  for (const space of coarseSpacesOf(correction)) if (typeof space === "object") requireFit(prepared, {}, space);
  if (!subspaces) {
    if (colours || localMatrix) refuse("colours and localMatrix need subspaces.");
    return;
  }
  const isPlain = localTermsOf(correction).every((term) => solverKey(term) === "direct" && term.sweep !== "restricted");
  if (plan.overlap || plan.subdomains || !isPlain)
    refuse(
      'Given subspaces go with neither overlap nor subdomains, nor with "multigrid" or another inexact local solver, nor with "restricted".',
    );
  if (coarseSpacesOf(correction).includes("gdsw")) refuse('The coarse space "gdsw" needs our own subdomains.');
  if (colours && colours.length !== subspaces.length)
    refuse(`There are ${colours.length} colours for ${subspaces.length} subspaces.`);
  if (localMatrix && (localMatrix.size !== prepared.problem.size || findAsymmetry(localMatrix)))
    refuse(`localMatrix must be symmetric, and of the system's size, ${prepared.problem.size}.`);
}
