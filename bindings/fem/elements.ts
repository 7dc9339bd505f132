// Lists of element matrices, as a system takes them.
import { storedEntries } from "../input/elements.js";
import type { CellKind } from "../input/problem.js";
import { sharedDoubles, sharedInts } from "../linear/shared.js";
import { CELL_TYPES, type CellBlock, cellCount } from "../mesh/mesh.js";

export interface ElementList {
  starts: Int32Array;
  unknowns: Int32Array;
  values: Float64Array;
  valueStarts?: Float64Array;
  scales?: Float64Array;
  terms?: Int32Array;
  termMatrices?: Float64Array;
  cellKinds?: CellKind[];
}

/** The unknowns of each cell, where a node has so many `components`. */
export function listUnknowns(blocks: CellBlock[], components: number): { starts: Int32Array; unknowns: Int32Array } {
  const starts = sharedInts(blocks.reduce((sum, block) => sum + cellCount(block), 1));
  const unknowns = sharedInts(blocks.reduce((sum, { nodes }) => sum + components * nodes.length, 0));
  let [cell, used] = [0, 0];
  for (const { type, nodes } of blocks) {
    for (let k = 0, perCell = CELL_TYPES[type].nodes; k < nodes.length; starts[++cell] = used) {
      for (const end = k + perCell; k < end; k++)
        for (let c = 0; c < components; c++) unknowns[used++] = nodes[k] * components + c;
    }
  }
  return { starts, unknowns };
}

/** One element on a few nodes, with the entry for each pair of its unknowns. */
export function singleElement(
  nodes: number[],
  components: number,
  entry: (i: number, j: number) => number,
): ElementList {
  const size = nodes.length * components;
  return {
    starts: Int32Array.of(0, size),
    unknowns: new Int32Array(size).map((_, i) => nodes[Math.floor(i / components)] * components + (i % components)),
    values: new Float64Array(size * size).map((_, k) => entry(Math.floor(k / size), k % size)),
  };
}

/** Only the first list may have terms. */
export function joinElements(lists: ElementList[], components: number): ElementList {
  if (lists.length === 1) return lists[0];
  const total = (length: (list: ElementList) => number): number => lists.reduce((sum, list) => sum + length(list), 0);
  const count = total(({ starts }) => starts.length - 1);
  const joined = {
    starts: sharedInts(count + 1),
    unknowns: sharedInts(total(({ unknowns }) => unknowns.length)),
    values: sharedDoubles(total(({ values }) => values.length)),
    valueStarts: sharedDoubles(count),
    scales: sharedDoubles(count),
  };
  let [element, used] = [0, 0];
  for (const { starts, unknowns, values, valueStarts, scales, terms } of lists) {
    joined.unknowns.set(unknowns, joined.starts[element]);
    joined.values.set(values, used);
    for (let e = 0, next = 0; e + 1 < starts.length; e++, element++) {
      const rows = starts[e + 1] - starts[e];
      joined.starts[element + 1] = joined.starts[element] + rows;
      joined.valueStarts[element] = used + (valueStarts?.[e] ?? next);
      joined.scales[element] = scales?.[e] ?? 1;
      next += storedEntries(terms?.[e], rows, components);
    }
    used += values.length;
  }
  const [{ terms: given, termMatrices, cellKinds }] = lists;
  if (!given) return joined;
  const terms = sharedInts(count);
  terms.set(given);
  return { ...joined, terms, ...(cellKinds ? { cellKinds } : { termMatrices }) };
}
