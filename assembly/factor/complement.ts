import { Doubles } from "../memory/arrays";
import { Analysis, stripCount, triangleStrip } from "./analysis";

/** Copies the first `count` entries of a row of a panel whose first column is `first`. */
function copyRow(entries: Doubles, count: i32, row: i32, first: i32, size: i32, packed: bool, dense: Doubles): void {
  for (let j = first, column = first * size - ((first * (first + 1)) >>> 1); j < first + count; column += size - ++j) {
    const entry = entries[4 * (j - first)];
    if (packed) dense[column + row] = entry;
    else dense[row + j * size] = dense[j + row * size] = entry;
  }
}

/** Copies the Schur complement of the trailing unknowns into a full matrix, or into a `packed` lower triangle. */
export function trailingComplement(analysis: Analysis, values: Doubles, packed: bool, dense: Doubles): void {
  const start = analysis.firstColumns[analysis.factoredPanels];
  const size = analysis.size - start;
  for (let panel = analysis.factoredPanels; panel < analysis.panelCount; panel++) {
    const address = analysis.panelAt<f64>(values.at(0), panel);
    const first = analysis.firstColumns[panel] - start;
    const width = analysis.width(panel);
    for (let i = 0; i < size - first; i++) {
      const below = i - width;
      const entries =
        below < 0
          ? changetype<Doubles>(triangleStrip(address, i >> 2)).from(i & 3)
          : changetype<Doubles>(triangleStrip(address, stripCount(width))).from((below & ~3) * width + (below & 3));
      copyRow(entries, min(i + 1, width), first + i, first, size, packed, dense);
    }
  }
}
