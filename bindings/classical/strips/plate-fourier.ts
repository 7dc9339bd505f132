// Fourier preconditioners for the two grid lines between two strips of the linear plate. Chang and Chien 2003, section
// 2.1. The waves sin(iθ), θ = (2j − 1)πh, split the interface matrix into one 2×2 block each.
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { schurComplement } from "../algebraic/complement.js";
import { sineTransform } from "../transforms/arrays.js";

/** One wave's stencil across the lines is (1, b1, b2, b1, 1)/h⁴. */
interface Wave {
  b1: number;
  b2: number;
  /** 4√λ h sin(θ/2). */
  delta: number;
}

/** The block between strips of their true widths, row by row. */
async function finiteBlock({ b1, b2 }: Wave, lines: number, below: number): Promise<ArrayLike<number>> {
  const [rows, columns, values]: number[][] = [[], [], []];
  for (let row = 0; row < lines; row++) {
    [1, b1, b2, b1, 1].forEach((value, k) => {
      // Odd about the line before the first, and even about the last.
      const column = row + k - 2;
      if (column === -1) return;
      rows.push(row);
      columns.push(column < 0 ? 0 : Math.min(column, 2 * (lines - 1) - column));
      values.push(column < 0 ? -value : value);
    });
  }
  const matrix = SparseMatrix.fromTriplets({ size: lines, rows, columns, values });
  const complement = await schurComplement(matrix, [below, below + 1]);
  return (await complement.form().finally(complement.dispose)).values;
}

/** Its limit for wide strips. A wave that does not decay has none. */
function infiniteBlock({ b1, b2, delta }: Wave): number[] | undefined {
  if (!(-b1 - delta > 4)) return undefined;
  const [r, s] = [delta - b1, -delta - b1].map((c) => (c - Math.sqrt(c ** 2 - 16)) / 4);
  const [g11, g12, g22] = [r * s, r * s * (r + s), r * s * (1 + (r + s) ** 2)];
  const [diagonal, off] = [b2 - (b1 ** 2 * g11 + 2 * b1 * g12 + g22) - g11, b1 - 2 * (b1 * g11 + g12)];
  return [diagonal, off, off, diagonal];
}

/** M⁻¹, which is exact, or M∞⁻¹, on any number of fields. Only the first field feels the load λ. */
export async function fourierInverse(
  lines: number,
  below: number,
  lambda: number,
  infinite: boolean,
): Promise<(r: Float64Array) => Promise<Float64Array>> {
  const h = 1 / (2 * lines);
  const blocks: ArrayLike<number>[] = [];
  for (const load of [lambda * h ** 2, 0]) {
    for (let j = 0; j < lines; j++) {
      const theta = (2 * j + 1) * Math.PI * h;
      const wave = {
        b1: -8 + 4 * Math.cos(theta),
        b2: 20 - 2 * load + (2 * load - 16) * Math.cos(theta) + 2 * Math.cos(2 * theta),
        delta: 4 * Math.sqrt(load) * Math.sin(theta / 2),
      };
      blocks.push((infinite && infiniteBlock(wave)) || (await finiteBlock(wave, lines, below)));
    }
  }
  return async (r) => {
    // The waves are orthogonal once the node on the mirror counts half.
    const weighted = r.map((value, i) => ((i + 1) % lines === 0 ? value / 2 : value));
    const waves = await sineTransform(weighted, { length: lines, kind: "quarterWave" });
    blocks.slice(0, r.length / 2).forEach((block, k) => {
      const [a, b, c, d] = Array.from(block);
      const at = k + lines * Math.floor(k / lines);
      const [p, q, scale] = [waves[at], waves[at + lines], h ** 4 / (a * d - b * c)];
      [waves[at], waves[at + lines]] = [scale * (d * p - b * q), scale * (a * q - c * p)];
    });
    return sineTransform(waves, { length: lines, kind: "quarterWaveTransposed" });
  };
}
