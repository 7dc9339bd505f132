import { Doubles, Pointer, Singles } from "../memory/arrays";
import { Analysis, stripCount, triangleStrip } from "./analysis";

/** Copies the first `count` entries of a row of a panel whose first column is `first`. */
function copyRow<T>(
  entries: Pointer<T>,
  count: i32,
  row: i32,
  first: i32,
  size: i32,
  packed: bool,
  scales: Doubles,
  dense: Doubles,
): void {
  for (let j = first, column = first * size - ((first * (first + 1)) >>> 1); j < first + count; column += size - ++j) {
    let entry = <f64>entries[4 * (j - first)];
    if (sizeof<T>() == 4) entry /= scales[row] * scales[j];
    if (packed) dense[column + row] = entry;
    else dense[row + j * size] = dense[j + row * size] = entry;
  }
}

function copyComplement<T>(analysis: Analysis, values: usize, scales: Doubles, packed: bool, dense: Doubles): void {
  const start = analysis.firstColumns[analysis.factoredPanels];
  const size = analysis.size - start;
  for (let panel = analysis.factoredPanels; panel < analysis.panelCount; panel++) {
    const address = analysis.panelAt<T>(values, panel);
    const first = analysis.firstColumns[panel] - start;
    const width = analysis.width(panel);
    for (let i = 0; i < size - first; i++) {
      const below = i - width;
      const entries =
        below < 0
          ? changetype<Pointer<T>>(triangleStrip<T>(address, i >> 2)).from(i & 3)
          : changetype<Pointer<T>>(triangleStrip<T>(address, stripCount(width))).from(
              (below & ~3) * width + (below & 3),
            );
      copyRow<T>(entries, min(i + 1, width), first + i, first, size, packed, scales.from(start), dense);
    }
  }
}

/** Copies the Schur complement of the trailing unknowns into a full matrix, or into a `packed` lower triangle. */
export function trailingComplement(analysis: Analysis, values: Doubles, packed: bool, dense: Doubles): void {
  copyComplement<f64>(analysis, values.at(0), values, packed, dense);
}

/** The same after `factorSingleCholesky`, in the matrix's own units. */
export function singleComplement(
  analysis: Analysis,
  values: Singles,
  scales: Doubles,
  packed: bool,
  dense: Doubles,
): void {
  copyComplement<f32>(analysis, values.at(0), scales, packed, dense);
}
