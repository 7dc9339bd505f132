// Pure-JavaScript versions of the kernels, written to be fast. Dense matrices are column-major.
import type { BlockData } from "../bindings/linear/block-matrix.js";

const DEPTH = 256;
const [packedA, packedB] = [new Float64Array(4 * DEPTH), new Float64Array(DEPTH * 1024)];

function pack(
  source: Float64Array,
  start: number,
  stride: number,
  depth: number,
  target: Float64Array,
  at: number,
): void {
  for (let k = 0; k < depth; k++) for (let r = 0; r < 4; r++) target[at++] = source[start + r + k * stride];
}

/** A 4 × 2 tile: eight sums and their operands fill the scalar registers. */
function subtractTile(depth: number, b: number, c: Float64Array, at: number, stride: number): void {
  // prettier-ignore
  let c00 = 0, c10 = 0, c20 = 0, c30 = 0, c01 = 0, c11 = 0, c21 = 0, c31 = 0;
  for (let a = 0; a < 4 * depth; a += 4, b += 4) {
    // prettier-ignore
    const a0 = packedA[a], a1 = packedA[a + 1], a2 = packedA[a + 2], a3 = packedA[a + 3], b0 = packedB[b], b1 = packedB[b + 1];
    c00 += a0 * b0;
    c10 += a1 * b0;
    c20 += a2 * b0;
    c30 += a3 * b0;
    c01 += a0 * b1;
    c11 += a1 * b1;
    c21 += a2 * b1;
    c31 += a3 * b1;
  }
  c[at] -= c00;
  c[at + 1] -= c10;
  c[at + 2] -= c20;
  c[at + 3] -= c30;
  c[at + stride] -= c01;
  c[at + stride + 1] -= c11;
  c[at + stride + 2] -= c21;
  c[at + stride + 3] -= c31;
}

/** C ← C − A Bᵀ, packed and register-blocked, for at most 1024 columns. Sizes are multiples of 4. */
export function subtractProduct(
  rows: number,
  columns: number,
  depth: number,
  a: Float64Array,
  b: Float64Array,
  c: Float64Array,
  stride: number,
): void {
  for (let k = 0; k < depth; k += DEPTH) {
    const deep = Math.min(DEPTH, depth - k);
    for (let j = 0; j < columns; j += 4) pack(b, j + k * stride, stride, deep, packedB, j * deep);
    for (let i = 0; i < rows; i += 4) {
      pack(a, i + k * stride, stride, deep, packedA, 0);
      for (let j = 0; j < columns; j += 2) subtractTile(deep, (j & ~3) * deep + (j & 3), c, i + j * stride, stride);
    }
  }
}

const PANEL = 16;

/** X ← X L⁻ᵀ, by panels. With X and L the same matrix, this is its Cholesky factorization. */
export function solveOrFactor(size: number, l: Float64Array, x: Float64Array): void {
  for (let first = 0; first < size; first += PANEL) {
    const top = l === x ? first : 0;
    subtractProduct(size - top, PANEL, first, x.subarray(top), l.subarray(first), x.subarray(top + first * size), size);
    for (let j = first; j < first + PANEL; j++) {
      for (let k = first; k < j; k++) {
        const factor = l[j + k * size];
        for (let i = top; i < size; i++) x[i + j * size] -= factor * x[i + k * size];
      }
      const reciprocal = 1 / (l === x ? Math.sqrt(l[j + j * size]) : l[j + j * size]);
      for (let i = top; i < size; i++) x[i + j * size] *= reciprocal;
    }
  }
}

/** Σ values[e]·x[indices[e]]. Unrolling spreads the cost of V8's checks in each turn of a loop. */
function gatherSum(first: number, end: number, indices: Int32Array, values: Float64Array, x: Float64Array): number {
  let even = 0;
  let odd = 0;
  let e = first;
  for (; e + 4 <= end; e += 4) {
    even += values[e] * x[indices[e]] + values[e + 2] * x[indices[e + 2]];
    odd += values[e + 1] * x[indices[e + 1]] + values[e + 3] * x[indices[e + 3]];
  }
  for (; e < end; e++) even += values[e] * x[indices[e]];
  return even + odd;
}

/** x[indices[e]] −= factor·values[e]. */
function scatterScaled(
  first: number,
  end: number,
  indices: Int32Array,
  values: Float64Array,
  factor: number,
  x: Float64Array,
): void {
  let e = first;
  for (; e + 4 <= end; e += 4) {
    x[indices[e]] -= factor * values[e];
    x[indices[e + 1]] -= factor * values[e + 1];
    x[indices[e + 2]] -= factor * values[e + 2];
    x[indices[e + 3]] -= factor * values[e + 3];
  }
  for (; e < end; e++) x[indices[e]] -= factor * values[e];
}

export function csrProduct({ starts, columns, values }: BlockData, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] = gatherSum(starts[i], starts[i + 1], columns, values, x);
}

export function tripleProduct({ starts, columns, values }: BlockData, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i + 1 < starts.length; i++) {
    // prettier-ignore
    let y0 = 0, y1 = 0, y2 = 0;
    for (let e = starts[i], end = starts[i + 1]; e < end; e++) {
      // prettier-ignore
      const at = 9 * e, j = 3 * columns[e], x0 = x[j], x1 = x[j + 1], x2 = x[j + 2];
      y0 += values[at] * x0 + values[at + 3] * x1 + values[at + 6] * x2;
      y1 += values[at + 1] * x0 + values[at + 4] * x1 + values[at + 7] * x2;
      y2 += values[at + 2] * x0 + values[at + 5] * x1 + values[at + 8] * x2;
    }
    y[3 * i] = y0;
    y[3 * i + 1] = y1;
    y[3 * i + 2] = y2;
  }
}

/** Left-looking Cholesky by columns, on a matrix that is already ordered. The constructor does the symbolic work. */
export class ColumnCholesky {
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly values: Float64Array;

  constructor(private readonly matrix: BlockData) {
    const patterns = Array.from(
      matrix.starts.subarray(1),
      (end, j) => new Set(matrix.columns.subarray(matrix.starts[j], end)),
    );
    const lists = patterns.map((pattern, j) => {
      const list = Int32Array.from(pattern)
        .filter((i) => i >= j)
        .sort();
      for (const i of list.subarray(1)) patterns[list[1]].add(i);
      return list;
    });
    this.starts = new Int32Array(lists.length + 1);
    lists.forEach((list, j) => (this.starts[j + 1] = this.starts[j] + list.length));
    this.rows = Int32Array.from(lists.flatMap((list) => [...list]));
    this.values = new Float64Array(this.rows.length);
  }

  factor(): void {
    const { matrix, starts, rows, values } = this;
    const size = starts.length - 1;
    const [work, cursors, next, first] = [
      new Float64Array(size),
      starts.slice(),
      new Int32Array(size),
      new Int32Array(size).fill(-1),
    ];
    const advance = (k: number): void => {
      if (++cursors[k] === starts[k + 1]) return;
      next[k] = first[rows[cursors[k]]];
      first[rows[cursors[k]]] = k;
    };
    for (let j = 0; j < size; j++) {
      for (let e = matrix.starts[j]; e < matrix.starts[j + 1]; e++) work[matrix.columns[e]] = matrix.values[e];
      for (let k = first[j], following: number; k >= 0; k = following) {
        following = next[k];
        scatterScaled(cursors[k], starts[k + 1], rows, values, values[cursors[k]], work);
        advance(k);
      }
      const reciprocal = 1 / Math.sqrt(work[j]);
      for (let e = starts[j]; e < starts[j + 1]; e++) {
        values[e] = work[rows[e]] * reciprocal;
        work[rows[e]] = 0;
      }
      advance(j);
    }
  }

  solve(x: Float64Array): void {
    const { starts, rows, values } = this;
    for (let j = 0; j < x.length; j++)
      scatterScaled(starts[j] + 1, starts[j + 1], rows, values, (x[j] /= values[starts[j]]), x);
    for (let j = x.length - 1; j >= 0; j--)
      x[j] = (x[j] - gatherSum(starts[j] + 1, starts[j + 1], rows, values, x)) / values[starts[j]];
  }
}

/** Conjugate gradients with the Jacobi preconditioner to a residual of 1e-8, with its vector passes fused. */
export function jacobiConjugateGradients(
  matrix: BlockData,
  rhs: Float64Array,
): { x: Float64Array; iterations: number } {
  const { starts, columns, values } = matrix;
  const inverses = rhs.map((_, i) => 1 / values[columns.indexOf(i, starts[i])]);
  const [x, r, p, q] = [
    new Float64Array(rhs.length),
    rhs.slice(),
    new Float64Array(rhs.length),
    new Float64Array(rhs.length),
  ];
  const advance = (alpha: number): [rho: number, squares: number] => {
    let rho = 0;
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += alpha * p[i];
      const square = (r[i] -= alpha * q[i]) ** 2;
      squares += square;
      rho += square * inverses[i];
    }
    return [rho, squares];
  };
  const turn = (beta: number): number => {
    for (let i = 0; i < p.length; i++) p[i] = r[i] * inverses[i] + beta * p[i];
    csrProduct(matrix, p, q);
    let curvature = 0;
    for (let i = 0; i < p.length; i++) curvature += p[i] * q[i];
    return curvature;
  };
  let [rho, squares] = advance(0);
  let iterations = 0;
  for (let previous = Infinity, target = 1e-16 * squares; squares > target; iterations++) {
    const alpha = rho / turn(rho / previous);
    previous = rho;
    [rho, squares] = advance(alpha);
  }
  return { x, iterations };
}
