// Checking and summing a batch of element matrices.
import { asymmetry } from "../dense/symmetry";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchInts, scratchMark, scratchRelease } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { addCell, CellKind } from "./cell";
import { sumKronecker } from "./kronecker";
import { addElement } from "./scatter";

/**
 * Element e is scales[e] times what starts at `values[valueStarts[e]]`: a row-major matrix, `terms[e]` blocks, or where
 * that number is −1 − k a cell of the k-th kind.
 */
@unmanaged
export class Stage {
  values: Doubles;
  valueStarts: Ints;
  scales: Doubles;
  terms: Ints;
  /** The other factor of each term. */
  termMatrices: Doubles;
  /** The address of each `CellKind`. */
  kinds: Ints;
  /** One entry, for the asymmetry of the latest matrix. */
  asymmetry: Doubles;
}

/** Adds `count` elements, or their lower triangles. Stops at one that is not symmetric to `tolerance`, and returns it, or −1. */
export function addElements(
  matrix: BlockMatrix,
  lower: bool,
  tolerance: f64,
  count: i32,
  starts: Ints,
  nodes: Ints,
  stage: Stage,
): i32 {
  const mark = scratchMark();
  let longest = 0;
  let longestOfTerms = 0;
  for (let e = 0; e < count; e++) {
    longest = max(longest, starts[e + 1] - starts[e]);
    if (stage.terms[e] != 0) longestOfTerms = max(longestOfTerms, starts[e + 1] - starts[e]);
  }
  const block = matrix.block;
  const slots = scratchInts(longest);
  const expanded = scratchDoubles(longestOfTerms * block * longestOfTerms * block);
  let refused = -1;
  for (let e = 0, checked = -1; e < count && refused < 0; e++) {
    const length = starts[e + 1] - starts[e];
    if (length == 0) continue;
    let values = stage.values.from(stage.valueStarts[e]);
    if (!isDefined(DIRECT_ONLY) && stage.terms[e] < 0) {
      const kind = changetype<CellKind>(stage.kinds[-1 - stage.terms[e]]);
      addCell(matrix, lower, nodes.from(starts[e]), kind, stage.scales[e], values, expanded, slots);
      continue;
    }
    if (stage.terms[e] > 0) {
      sumKronecker(stage.terms[e], length, block, stage.termMatrices, values, expanded);
      values = expanded;
    }
    if (stage.valueStarts[e] != checked) stage.asymmetry[0] = asymmetry(length * block, values);
    checked = stage.valueStarts[e];
    if (stage.asymmetry[0] <= tolerance)
      addElement(matrix, lower, nodes.from(starts[e]), length, stage.scales[e], values, slots);
    else refused = e;
  }
  scratchRelease(mark);
  return refused;
}
