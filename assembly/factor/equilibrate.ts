import { Doubles } from "../memory/arrays";
import { BlockMatrix } from "../sparse/matrix";
import { Analysis } from "./analysis";

/**
 * Scales, by position, that give a definite matrix a unit diagonal. A trailing unknown need have no row of its own, and
 * is scaled so that the largest entry of its column is 1.
 */
export function equilibrate(
  analysis: Analysis,
  matrix: BlockMatrix,
  border: BlockMatrix | null,
  scales: Doubles,
): void {
  const block = matrix.block;
  const positions = analysis.positions;
  const eliminated = analysis.firstColumns[analysis.factoredPanels];
  scales.clear(analysis.size);
  for (let position = 0; position < eliminated; position += block) {
    const row = analysis.order[position] / block;
    const end = matrix.starts[row + 1];
    for (let e = matrix.starts[row]; e < end; e++) {
      if (matrix.columns[e] != row) continue;
      for (let j = 0; j < block; j++) scales[position + j] = 1 / sqrt(matrix.blockAt(e)[j + j * block]);
    }
    for (let j = 0; j < block && border; j++) {
      for (let e = border.starts[row * block + j]; e < border.starts[row * block + j + 1]; e++) {
        const below = analysis.matrixSize + border.columns[e];
        scales[below] = max(scales[below], abs(border.values[e]) * scales[position + j]);
      }
    }
    if (eliminated == analysis.matrixSize) continue;
    for (let e = matrix.starts[row]; e < end; e++) {
      const first = positions[matrix.columns[e] * block];
      if (first < eliminated) continue;
      for (let i = 0; i < block; i++)
        for (let j = 0; j < block; j++)
          scales[first + i] = max(scales[first + i], abs(matrix.blockAt(e)[j + i * block]) * scales[position + j]);
    }
  }
  for (let i = eliminated; i < analysis.size; i++) scales[i] = scales[i] > 0 ? 1 / scales[i] : 1;
}
