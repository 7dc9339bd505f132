// Fourier preconditioners for the capacitance matrix of L- and C-shaped regions. Sizes count interior points.
import { createPoissonSolver, type Rectangle, type RegionProblem, sideCoupling, spectrum } from "../methods/index.js";
import type { Row, Study } from "./study.js";

/** The corner is n × m2. One arm, m1 deep, lies above it across Γ4, and the other, n3 long, beside it across Γ5. */
type LShape = [n: number, m1: number, m2: number, n3: number];

const box = (x: number, y: number, width: number, height: number): Rectangle => ({ x, y, width, height });

/** The arm comes first. */
function cutL([n, m1, m2, n3]: LShape, cut: "Γ4" | "Γ5"): Rectangle[] {
  if (cut === "Γ4") return [box(0, m2 + 1, n + 1, m1 + 1), box(0, 0, n + n3 + 2, m2 + 1)];
  return [box(n + 1, 0, n3 + 1, m2 + 1), box(0, 0, n + 1, m1 + m2 + 2)];
}

/** A spine of width n has parts of the depths m1, m2 and m1, and arms on the outer two. It is cut across, or from them. */
function cutC([n, m1, m2, arm]: number[], cuts: "M67" | "M89"): Rectangle[] {
  const ends = [0, m1 + m2 + 2];
  if (cuts === "M67") return [box(0, m1 + 1, n + 1, m2 + 1), ...ends.map((y) => box(0, y, n + arm + 2, m1 + 1))];
  return [box(0, 0, n + 1, 2 * m1 + m2 + 3), ...ends.map((y) => box(n + 1, y, arm + 1, m1 + 1))];
}

async function eigenvalues(
  rectangles: Rectangle[],
  preconditioner?: RegionProblem["preconditioner"],
): Promise<Float64Array> {
  const solver = await createPoissonSolver({ rectangles, preconditioner });
  return spectrum(solver.capacitance).finally(solver.dispose);
}

const condition = (values: Float64Array): number => values.at(-1)! / values[0];

/** V of Lemma 3.2: the coupling of Γ5 and Γ4 through the corner, scaled by Chan's eigenvalues on both. */
function scaledCoupling([n, m1, m2, n3]: LShape): number[][] {
  const roots = (length: number, depths: number[]): number[] => {
    const [first, second] = depths.map((depth) => sideCoupling(length, depth, "same"));
    return first.map((_, k) =>
      Math.sqrt(4 - 2 * Math.cos((Math.PI * (k + 1)) / (length + 1)) - first[k][k] - second[k][k]),
    );
  };
  const [left, right] = [roots(m2, [n, n3]), roots(n, [m1, m2])];
  return sideCoupling(m2, n, "adjacent").map((row, i) => row.map((entry, j) => entry / (left[i] * right[j])));
}

const inner = (a: ArrayLike<number>, b: number[]): number => b.reduce((sum, entry, k) => sum + entry * a[k], 0);

/** Descending. */
async function singularValues(v: number[][]): Promise<Float64Array> {
  const gram = v.map((row) => v.map((other) => inner(row, other)));
  const squares = await spectrum({ size: v.length, operator: (x) => gram.map((row) => inner(x, row)) });
  return squares.reverse().map((square) => Math.sqrt(Math.max(0, square)));
}

/** For each leading β: as printed, and from a separate implementation; then the same for the eigenvalue 1 − β². */
const TABLE: [LShape, number[][]][] = [
  [
    [31, 31, 7, 63],
    [
      [0.18204, 0.250743, 0.96686, 0.937128],
      [0.03868, 0.052649, 0.9985, 0.997228],
      [0.00514, 0.007037, 0.99997, 0.99995],
      [0.00045, 0.00062, 0.99999, 1],
    ],
  ],
  [
    [63, 63, 15, 127],
    [
      [0.2165, 0.300783, 0.95312, 0.90953],
      [0.06816, 0.093504, 0.99535, 0.991257],
      [0.01578, 0.021702, 0.99975, 0.999529],
      [0.002971, 0.004106, 0.99999, 0.999983],
    ],
  ],
];

const MISPRINT =
  "The printed values do not follow from the paper's definitions. Its closed form and the capacitance matrix itself " +
  "agree with each other, on singular values 1.36 to 1.39 times as large. The ratios between them are as printed.";

async function* spectrumRows(shape: LShape, lines: number[][]): AsyncGenerator<Row> {
  const [betas, values] = [await singularValues(scaledCoupling(shape)), await eigenvalues(cutL(shape, "Γ5"))];
  for (const [k, [beta, ourBeta, value, ourValue]] of lines.entries()) {
    const common = { table: "Table 1", case: `n = ${shape[0]}, mode ${k + 1}`, tolerance: 1e-6 };
    yield {
      ...common,
      quantity: "β in closed form",
      published: beta,
      departure: { expected: ourBeta, reason: MISPRINT },
      measured: betas[k],
    };
    yield {
      ...common,
      quantity: "eigenvalue",
      published: value,
      departure: { expected: ourValue, reason: MISPRINT },
      measured: values[k],
    };
    if (k === 0) continue;
    const published = beta / lines[k - 1][0];
    yield {
      ...common,
      quantity: "β over the one before",
      published,
      tolerance: 0.03 * published,
      measured: betas[k] / betas[k - 1],
    };
  }
}

/** The two cuts of a region have the same eigenvalues, but for those that are 1. */
function mismatch(first: Float64Array, second: Float64Array): number {
  return Math.max(...[...first, ...second].map((_, k) => Math.abs((first[k] ?? 1) - (second[k] ?? 1))));
}

function shapesFrom(sizes: number[]): LShape[] {
  return sizes.flatMap((a) => sizes.flatMap((b) => sizes.flatMap((c) => sizes.map((d): LShape => [a, b, c, d]))));
}

async function* boundRows(sizes: number[]): AsyncGenerator<Row> {
  const worst = { l: 0, columns: 0, rows: 0, product: 0, c: 0, coupling: 0, lCuts: 0, cCuts: 0 };
  const note = (key: keyof typeof worst, value: number): void => void (worst[key] = Math.max(worst[key], value));
  const largestSum = (lines: number[][]): number =>
    Math.max(...lines.map((line) => line.reduce((sum, entry) => sum + Math.abs(entry), 0)));
  for (const shape of shapesFrom(sizes)) {
    const [n, m1, m2] = shape;
    const [first, second] = [await eigenvalues(cutL(shape, "Γ4")), await eigenvalues(cutL(shape, "Γ5"))];
    const v = scaledCoupling(shape);
    const [columns, rows, root] = [
      largestSum(v[0].map((_, j) => v.map((row) => row[j]))),
      largestSum(v),
      Math.sqrt((m2 + 1) / (n + 1)),
    ];
    note("l", Math.max(condition(first), condition(second)));
    note("lCuts", mismatch(first, second));
    note("columns", columns / root);
    note("rows", rows * root);
    note("product", columns * rows);
    if (m1 > m2) continue;
    const [across, arms] = [await eigenvalues(cutC(shape, "M67")), await eigenvalues(cutC(shape, "M89"), "chan")];
    note("c", Math.max(condition(across), condition(arms)));
    note("coupling", 1 - Math.min(across[0], arms[0]));
    note("cCuts", mismatch(across, arms));
  }
  for (const [table, shapes, quantity, published, tolerance, measured] of [
    ["Theorem 3.3", "L", "largest condition number", 2.16, 0, worst.l],
    ["Theorem 3.3", "L", "largest ‖V‖₁/√α", 0.733, 0.0004, worst.columns],
    ["Theorem 3.3", "L", "largest ‖V‖∞√α", 0.733, 0.0004, worst.rows],
    ["Theorem 3.3", "L", "largest ‖V‖₁‖V‖∞", 0.54, 0, worst.product],
    ["Theorem 3.2", "L", "largest difference between the cuts' eigenvalues", 0, 1e-10, worst.lCuts],
    ["Theorem 4.1", "C", "largest condition number", 2.63, 0, worst.c],
    ["Theorem 4.1", "C", "largest ‖B‖₂²", 0.62, 0, worst.coupling],
    ["Section 4", "C", "largest difference between the cuts' eigenvalues", 0, 1e-10, worst.cCuts],
  ] as const)
    yield {
      table,
      case: `${shapes}-shapes with sides of ${sizes.join(", ")}`,
      quantity,
      published,
      tolerance,
      atMost: true,
      measured,
    };
}

export const chanResasco1988: Study = {
  name: "chan-resasco-1988",
  citation:
    "T. F. Chan and D. C. Resasco, Analysis of domain decomposition preconditioners on L-shaped and C-shaped " +
    "regions, 1988",
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const [shape, lines] of TABLE) yield* spectrumRows(shape, lines);
    yield* boundRows(full ? [1, 2, 6, 15, 40, 127] : [1, 4, 15, 47]);
  },
};
