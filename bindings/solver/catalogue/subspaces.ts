// Options that describe subspaces by their nodes.
import { checkFinite, checkIndices, checkKeys, checkStarts, type Indices } from "../../checks.js";
import type { Interpolation } from "../../preconditioners/subspaces/interpolation.js";
import { type Check, invalidOption, refuse } from "../../option-checks.js";
import type { Prepared } from "../../input/prepare.js";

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
