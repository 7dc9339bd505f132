/**
 * Times one solver on a square grid, and prints its figures. Each gets a process of its own: the first call is then
 * cold, and no WebAssembly memory has grown to slow the others' typed arrays down.
 */
import type { Csr } from "../bindings/linear/sparse-matrix.js";

export interface SmallRun {
  /** The first factorization and solve, with compilation and ordering. */
  seconds: number;
  /** The least time of a later one with new values, where there is time for any. */
  warmSeconds?: number;
  compliance: number;
}

/** Factors the matrix with these values, and solves. */
type Solver = (values: Float64Array) => ArrayLike<number>;

/** Five-point differences, with conductances that vary. The band is as wide as a side. */
function gridMatrix(side: number): Csr {
  const [rowStarts, columns, values] = [[0], [] as number[], [] as number[]];
  const conductance = (i: number, j: number): number => 2 + Math.sin(i + j);
  for (let i = 0; i < side * side; i++) {
    const inside = (j: number): boolean => j >= 0 && j < side * side && Math.abs((j % side) - (i % side)) <= 1;
    const diagonal = [i - side, i - 1, i + 1, i + side].reduce((sum, j) => sum + conductance(i, j), 0);
    for (const j of [i - side, i - 1, i, i + 1, i + side].filter(inside)) {
      columns.push(j);
      values.push(j === i ? diagonal : -conductance(i, j));
    }
    rowStarts.push(columns.length);
  }
  const pattern = { rowStarts: Int32Array.from(rowStarts), columns: Int32Array.from(columns) };
  return { size: side * side, ...pattern, values: Float64Array.from(values) };
}

/** Two sums keep the adder busy. */
function dot(x: Float64Array, from: number, y: Float64Array, at: number, length: number): number {
  let even = 0;
  let odd = 0;
  let k = 0;
  for (; k + 1 < length; k += 2) {
    even += x[from + k] * y[at + k];
    odd += x[from + k + 1] * y[at + k + 1];
  }
  return k < length ? even + odd + x[from + k] * y[at + k] : even + odd;
}

/** Entry (i, j) of L is at (i + 1)·width + j, with the inverse on the diagonal. It checks nothing and allocates only x. */
function banded({ size, rowStarts, columns }: Csr, rhs: Float64Array): Solver {
  const width = Math.round(Math.sqrt(size));
  const band = new Float64Array(size * (width + 1));
  const factorRow = (i: number, values: Float64Array, x: Float64Array): void => {
    const row = (i + 1) * width;
    const first = Math.max(0, i - width);
    for (let e = rowStarts[i]; e < rowStarts[i + 1] && columns[e] <= i; e++) band[row + columns[e]] = values[e];
    for (let j = first, other = (j + 1) * width; j < i; j++, other += width)
      band[row + j] = (band[row + j] - dot(band, row + first, band, other + first, j - first)) * band[other + j];
    band[row + i] = 1 / Math.sqrt(band[row + i] - dot(band, row + first, band, row + first, i - first));
    x[i] = (x[i] - dot(band, row + first, x, first, i - first)) * band[row + i];
  };
  return (values) => {
    const x = rhs.slice();
    band.fill(0);
    for (let i = 0; i < size; i++) factorRow(i, values, x);
    for (let i = size - 1; i >= 0; i--) {
      const row = (i + 1) * width;
      const value = (x[i] *= band[row + i]);
      for (let j = Math.max(0, i - width); j < i; j++) x[j] -= band[row + j] * value;
    }
    return x;
  };
}

/** Each loads its library, and then gives a function that makes the solver. */
const SOLVERS: Record<string, () => Promise<(matrix: Csr, rhs: Float64Array) => Solver>> = {
  banded: async () => banded,

  async ours() {
    const library: typeof import("../bindings/sync/index.js") = await import(
      new URL("../dist/sync.js", import.meta.url).href
    );
    return (pattern, rhs) => {
      let factor: ReturnType<typeof library.factorizeSync> | undefined;
      const matrices = new Map<Float64Array, ReturnType<typeof library.SparseMatrix.fromCsr>>();
      return (values) => {
        if (!matrices.has(values)) matrices.set(values, library.SparseMatrix.fromCsr({ ...pattern, values }));
        if (factor) factor.refactorize(matrices.get(values)!);
        else factor = library.factorizeSync(matrices.get(values)!);
        return factor.solve(rhs);
      };
    };
  },

  async "cholesky-solve"() {
    const name = "cholesky-solve";
    const { prepare } = (await import(name)).default;
    return ({ size, rowStarts, columns }, rhs) => {
      const upper: number[][] = [];
      for (let i = 0; i < size; i++)
        for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) if (columns[e] >= i) upper.push([i, columns[e], 0, e]);
      return (values) => {
        for (const entry of upper) entry[2] = values[entry[3]];
        return prepare(upper, size, null)(rhs);
      };
    };
  },

  async mathjs() {
    const math = await import("mathjs");
    const { SparseMatrix } = math as unknown as { SparseMatrix: { fromJSON(json: object): never } };
    return ({ size, rowStarts, columns }, rhs) => {
      const [ptr, index, load] = [[...rowStarts], [...columns], [...rhs]];
      return (values) => {
        const matrix = SparseMatrix.fromJSON({ values: [...values], index, ptr, size: [size, size] });
        return (math.lusolve(math.slu(matrix, 1, 0.001) as never, load).valueOf() as number[][]).flat();
      };
    };
  },
};

/** How long the warm calls go on in all, and in one batch. */
const [WARM_SECONDS, BATCH_SECONDS] = [1, 0.002];

const LONGEST_REPEATED = 12;

const [name, side] = process.argv.slice(2);
const matrix = gridMatrix(Number(side));
const valueSets = [matrix.values, matrix.values.map((value) => 1.5 * value)];
const rhs = new Float64Array(matrix.size).fill(1);
const create = await SOLVERS[name]();
const now = (): number => performance.now() / 1000;

const started = now();
const solve = create(matrix, rhs);
let x = solve(valueSets[0]);
const seconds = now() - started;
let [calls, warmSeconds] = [0, Infinity];
for (const end = now() + WARM_SECONDS; seconds < LONGEST_REPEATED && now() < end;) {
  const [from, first] = [now(), calls];
  do x = solve(valueSets[++calls % 2]);
  while (now() - from < BATCH_SECONDS);
  warmSeconds = Math.min(warmSeconds, (now() - from) / (calls - first));
}
const compliance = (calls % 2 ? 1.5 : 1) * Array.from(x).reduce((sum, value) => sum + value, 0);
console.log(
  JSON.stringify({ seconds, warmSeconds: calls > 0 ? warmSeconds : undefined, compliance } satisfies SmallRun),
);
