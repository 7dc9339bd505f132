// Fourier preconditioners for the capacitance matrix of L- and C-shaped regions. Sizes count interior points.
import { createPoissonSolver, type Rectangle, type RegionProblem, sideCoupling, spectrum } from "../methods/index.js";
import { numbersOf, Rows } from "./rows.js";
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

/** Descending. They are eigenvalues of [0 V; Vᵀ 0], which keeps the small ones that VVᵀ would lose. */
async function singularValues(v: number[][]): Promise<Float64Array> {
  const transposed = v[0].map((_, j) => v.map((row) => row[j]));
  const operator = (x: Float64Array): number[] => [
    ...v.map((row) => inner(x.subarray(v.length), row)),
    ...transposed.map((row) => inner(x, row)),
  ];
  return (await spectrum({ size: v.length + transposed.length, operator })).reverse();
}

/** For each mode: β and the eigenvalue 1 − β² as printed, and β from a separate computation. */
const TABLE: [LShape, number[][]][] = [
  [
    [31, 31, 7, 63],
    numbersOf(`
      0.18204 0.96686 0.250743
      0.03868 0.99850 0.052649
      0.00514 0.99997 7.03718e-3
      0.00045 0.99999 6.1979e-4
      0.00002 1.00000 3.42908e-5
      0.00000 1.00000 1.08605e-6
      0.00000 1.00000 1.58048e-8
    `),
  ],
  [
    [63, 63, 15, 127],
    numbersOf(`
      2.165e-1 0.95312 0.300783
      6.816e-2 0.99535 0.093504
      1.578e-2 0.99975 2.17023e-2
      2.971e-3 0.99999 4.10578e-3
      4.607e-4 0.99999 6.39069e-4
      5.863e-5 1.00000 8.15781e-5
      6.082e-6 1.00000 8.48031e-6
      5.093e-7 1.00000 7.10806e-7
      3.610e-8 1.00000 4.74149e-8
    `),
  ],
];

/** The table cuts its decimals off after the fifth. */
const LAST_DIGIT = 1e-5;
/** The modes whose β has at least two digits in both columns, and those whose eigenvalue differs from 1 by several. */
const [RESOLVED_BETAS, RESOLVED_EIGENVALUES] = [4, 3];

const MISPRINT =
  "The printed values do not follow from the paper's definitions, which give singular values 1.3 to 1.4 times " +
  "as large. The expected ones are from a separate computation, which assembles the five-point matrices of the " +
  "three rectangles, forms their Schur complements and takes a dense singular value decomposition. The paper's " +
  "own closed form agrees with it.";

async function* spectrumRows(shape: LShape, lines: number[][]): AsyncGenerator<Row> {
  const [betas, values] = [await singularValues(scaledCoupling(shape)), await eigenvalues(cutL(shape, "Γ5"))];
  for (const [k, [beta, value, separate]] of lines.entries()) {
    const rows = new Rows("Table 1", `n = ${shape[0]}, mode ${k + 1}`);
    const singular = rows.printed("β in closed form", beta, betas[k]);
    yield beta === 0 ? singular.near(LAST_DIGIT) : singular.equals(separate, Math.min(1e-6, separate / 1e4), MISPRINT);
    const eigenvalue = rows.printed("eigenvalue", value, values[k]);
    yield k < RESOLVED_EIGENVALUES ? eigenvalue.equals(1 - separate ** 2, 1e-6, MISPRINT) : eigenvalue.near(LAST_DIGIT);
    if (k === 0 || k >= RESOLVED_BETAS) continue;
    const ratio = beta / lines[k - 1][0];
    yield rows
      .unprinted("β over the one before", betas[k] / betas[k - 1])
      .equals(ratio, 0.03 * ratio, "The ratio of the two printed values.");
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
  const rows = (table: string, shapes: string): Rows =>
    new Rows(table, `${shapes}-shapes with sides of ${sizes.join(", ")}`);
  const proved = "The paper proves this bound for all shapes. Its 0.733 is rounded down from 0.7333.";
  for (const [table, shapes, quantity, published, ceiling, measured] of [
    ["Theorem 3.3", "L", "largest condition number", 2.16, 2.16, worst.l],
    ["Theorem 3.3", "L", "largest ‖V‖₁/√α", 0.733, 0.7334, worst.columns],
    ["Theorem 3.3", "L", "largest ‖V‖∞√α", 0.733, 0.7334, worst.rows],
    ["Theorem 3.3", "L", "largest ‖V‖₁‖V‖∞", 0.54, 0.54, worst.product],
    ["Theorem 4.1", "C", "largest condition number", 2.63, 2.63, worst.c],
    ["Theorem 4.1", "C", "largest ‖B‖₂²", 0.62, 0.62, worst.coupling],
  ] as const)
    yield rows(table, shapes).printed(quantity, published, measured).atMost(ceiling, proved);
  for (const [table, shapes, measured] of [
    ["Theorem 3.2", "L", worst.lCuts],
    ["Section 4", "C", worst.cCuts],
  ] as const)
    yield rows(table, shapes)
      .unprinted("largest difference between the cuts' eigenvalues", measured)
      .equals(0, 1e-10, "The paper proves that they are equal.");
}

export const chanResasco1988: Study = {
  name: "chan-resasco-1988",
  citation:
    "T. F. Chan and D. C. Resasco, Analysis of domain decomposition preconditioners on L-shaped and C-shaped " +
    "regions, 1988",
  choices: ["The layouts of the L and the C are inferred from the block structure of the paper's matrices."],
  omitted: [],
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const [shape, lines] of TABLE) yield* spectrumRows(shape, lines);
    yield* boundRows(full ? [1, 2, 6, 15, 40, 127] : [1, 4, 15, 47]);
  },
};
