// Cells that have no stored matrices. Each rank integrates them as it sums its part of the system.
import type { Arena } from "../wasm/arena.js";
import type { Ints } from "../wasm/block.js";
import { loadRecord } from "../wasm/record-data.js";
import type { CellKind, ElementSet } from "./problem.js";

/** A cell's values are its two moduli, and then x, y and z of each node. */
export const cellEntries = (nodes: number): number => 2 + 3 * nodes;

/** An element whose `terms` are this is a cell of the k-th kind, and the other way round. */
export const kindTerms = (k: number): number => -1 - k;

/** What stands behind the elements of a model from `assemble`, until the caller looks at their matrices. */
export interface CellValues extends Partial<Pick<ElementSet, "valueStarts" | "scales">> {
  block: number;
  values: Float64Array;
  terms: Int32Array;
  cellKinds: CellKind[];
}
export const cellsBehind = new WeakMap<object, CellValues>();

/** Gives dense matrices to a few elements among which are cells of these kinds. Only the thread that made them can. */
export type Integrate = (set: ElementSet, block: number) => Pick<ElementSet, "values" | "valueStarts">;
export const integrators = new WeakMap<CellKind[], Integrate>();

/** The address of each kind's record. */
export function loadKinds(arena: Arena, kinds: CellKind[] = []): Ints {
  const loaded = new Map();
  return arena.ints(kinds.map((kind) => loadRecord(arena, kind, loaded).valueOf()));
}
