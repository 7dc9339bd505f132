import {
  type BranchPoint,
  followBranch,
  overlappingStrips,
  type Plate,
  type StripPreconditioner,
  twoStripSolver,
  vonKarmanPlate,
} from "../fem/index.js";
import {
  createSolver,
  factorize,
  type MethodOptions,
  solve,
  type SolveResult,
  SparseMatrix,
  type System,
} from "../index.js";
import { spectralRadius } from "../linear/spectral-radius.js";
import { norm } from "../linear/vectors.js";
import { numbersOf, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

interface Table {
  name: string;
  lines: number;
  /** The private lines of overlapping strips. Without them the counts are those of the two-strip solver. */
  strips?: number[][];
  /** The step, λ, max|w|, κ₂, and GMRES iterations. */
  rows: number[][];
}

/** With overlapping strips, the counts are for each set of strips: with no preconditioner, multiplicative, and additive. */
const TABLES: Table[] = [
  {
    name: "Table 1",
    lines: 23,
    rows: numbersOf(`
       6  38.4839 0.03706 3.0039e7  92 63 82 61 77
      11  39.1151 0.09865 7.4413e7  92 64 83 61 79
      16  39.3179 0.18009 9.9096e7  92 64 83 61 80
      21  39.4374 0.26264 8.6110e7  92 64 83 61 80
      26  39.5468 0.34512 6.4552e7  92 64 82 61 80
      31  39.6562 0.42701 5.0073e7  92 64 82 61 80
      41  47.1121 2.21021 1.7805e7  92 63 80 60 79
      60 127.9609 8.24570 4.6549e5  92 60 78 59 78
    `),
  },
  {
    name: "Table 3",
    lines: 23,
    strips: [
      [10, 10],
      [5, 6, 6],
    ],
    rows: numbersOf(`
       8 38.8164 0.05557 4.4593e7  693 693  21 36  42 69
      14 39.2560 0.14720 9.4943e7  782 782  22 37  43 72
      16 39.3179 0.18009 9.9096e7  801 801  23 37  44 72
      18 39.3691 0.21309 9.6727e7  806 806  23 37  44 72
      28 39.5921 0.37804 5.7012e7  815 815  23 38  45 73
      38 39.8494 0.54172 3.1978e7  820 820  23 38  45 74
      48 40.1693 0.70338 2.0044e7  822 822  23 38  45 74
      60 56.9003 3.45530 1.4025e6  856 856  23 38  46 75
    `),
  },
  {
    name: "Table 4",
    lines: 29,
    strips: [
      [13, 13],
      [7, 8, 8],
      [5, 5, 5, 5],
    ],
    rows: numbersOf(`
       8 39.0344 0.03377 1.6966e8  1082 1061 1082  25 44 57  49 86 109
      14 39.3558 0.10994 4.3828e8  1190 1115 1190  27 46 62  52 89 117
      16 39.3919 0.13648 4.5570e8  1225 1211 1225  27 46 62  52 90 119
      18 39.4217 0.16305 4.3912e8  1247 1230 1247  27 46 63  53 90 122
      28 39.6460 0.37512 1.6341e8  1280 1273 1280  28 47 63  55 92 124
      38 40.3410 0.76635 4.3862e7  1288 1281 1288  28 47 64  55 92 124
      48 41.4333 1.14396 2.0879e7  1292 1287 1292  28 47 65  55 92 128
      60 43.1923 1.57418 1.1886e7  1309 1293 1309  28 47 65  55 93 128
    `),
  },
  {
    name: "Table 2",
    lines: 39,
    rows: numbersOf(`
       8 38.8897 0.05102 4.0627e8  156 95 44 91 41
      18 39.3091 0.14811 9.0386e8  156 97 45 94 43
      20 39.3430 0.16802 9.2219e8  156 97 45 94 43
      22 39.3729 0.18793 9.1486e8  156 97 45 94 43
      31 39.4881 0.27752 7.1976e8  156 97 45 94 43
      41 39.8568 0.53486 2.7193e8  156 95 44 94 43
      51 40.4772 0.82702 1.2282e8  156 94 44 93 42
      60 41.2241 1.10838 7.4785e7  156 92 44 92 42
    `),
  },
];

/** This line has a misprint in max|w|, so its point is found by λ. */
const MISPRINT = { line: "Table 2, step 60", deflection: 1.0838 };
const OFF_BRANCH = {
  lines: ["Table 1, step 31", "Table 1, step 41"],
  known:
    "The other six lines of Table 1 lie on our branch, and so does all of Table 3, which has the same mesh. These " +
    "two do not, so they may be misprinted.",
};

/** Fitted to the tables. */
const IMPERFECTIONS: Record<number, number> = { 23: 5e-8, 29: 8e-9, 39: 5e-9 };

const PROBES: [string, StripPreconditioner][] = [
  ["none", { name: "none" }],
  ["M_1", { name: "banded", bandwidth: 1 }],
  ["M_2", { name: "banded", bandwidth: 2 }],
  ["M_3,1", { name: "blocks", bandwidths: [1, 0] }],
  ["M_5,3", { name: "blocks", bandwidths: [2, 1] }],
];
const TOLERANCE = 1e-10;

async function condition(matrix: SparseMatrix): Promise<number> {
  const { size, rowStarts, columns, values } = matrix;
  const transposed = SparseMatrix.fromCsc({ size, columnStarts: rowStarts, rows: columns, values });
  const factor = await factorize(matrix);
  const largest = spectralRadius(size, (x) => transposed.multiply(matrix.multiply(x)), 1e-6);
  const inverse = spectralRadius(size, (x) => factor.solve(factor.solve(x, { transpose: true })), 1e-6);
  factor.dispose();
  return Math.sqrt(largest * inverse);
}

type Run = (rhs: ArrayLike<number>) => Promise<SolveResult>;

/** Each solver of a table with its name. */
function solversOf(plate: Plate, { strips, lines }: Table, { u, lambda }: BranchPoint): [string, Run][] {
  const matrix = plate.jacobian(u, lambda);
  if (!strips) {
    return PROBES.map(([name, preconditioner]) => [
      name,
      async (rhs) => {
        const solver = await twoStripSolver(plate, matrix, { preconditioner, tolerance: TOLERANCE });
        await solver.solve(rhs).finally(solver.dispose);
        return solver.last!;
      },
    ]);
  }
  const krylov = { name: "gmres", restart: false, side: "left" } as const;
  // The test is an absolute one, on the preconditioned residual.
  const run =
    (system: System, method: MethodOptions, scale = 1): Run =>
    async (rhs) => {
      const options = { method, maxIterations: matrix.size, threads: 1 };
      const solver = await createSolver(system, options);
      const start = scale * norm(await solver.precondition(rhs).finally(() => solver.dispose()));
      return solve(system, rhs, { ...options, tolerance: TOLERANCE / start });
    };
  const schwarz = (["multiplicative", "additive"] as const).flatMap((variant) =>
    strips.map((widths): [string, Run] => [
      `${variant}, ${widths.length} strips`,
      run(
        { matrix, unknownsPerNode: 1 },
        { name: "schwarz", variant, subspaces: overlappingStrips(plate, widths), krylov },
      ),
    ]),
  );
  // Without a preconditioner the scale matters, and the paper multiplies its equations by h⁴.
  const plain = run({ size: matrix.size, operator: matrix }, krylov, (2 * lines) ** -4);
  // It also prints that count once for each set of strips, which play no part in it.
  let once: Promise<SolveResult> | undefined;
  const repeats = strips.map(({ length }): [string, Run] => [`none, ${length} strips`, (rhs) => (once ??= plain(rhs))]);
  return [...repeats, ...schwarz];
}

async function* tableRows(table: Table): AsyncGenerator<Row> {
  const { name, lines, strips } = table;
  const plate = vonKarmanPlate({ lines, imperfection: IMPERFECTIONS[lines] });
  const marks = table.rows.map(
    ([step, lambda, deflection]) =>
      (u: Float64Array, load: number) =>
        `${name}, step ${step}` === MISPRINT.line ? load - lambda : plate.deflection(u) - deflection,
  );
  const pending = [...table.rows];
  const options = { marks, step: 0.5, maxStep: 30, scale: 0.1, bifurcations: false };
  for await (const point of followBranch(plate, { u: new Float64Array(plate.size), lambda: 37.5 }, options)) {
    if (point.kind !== "mark") continue;
    const [step, lambda, deflection, kappa, ...counts] = pending.shift()!;
    const line = `${name}, step ${step}`;
    const rows = new Rows(name, `L = ${lines}, max|w| = ${deflection}`);
    const known = OFF_BRANCH.lines.includes(line) ? OFF_BRANCH.known : undefined;
    yield line === MISPRINT.line
      ? rows
          .printed(`max|w| at λ = ${lambda}`, deflection, plate.deflection(point.u))
          .equals(MISPRINT.deflection, 5e-4, "A digit too many: without it, both λ and κ₂ of this line agree.")
      : rows.printed("λ", lambda, point.lambda).near(deflection > 1.5 ? 0.01 : 5e-4, known);
    yield rows.printed("κ₂", kappa, await condition(plate.jacobian(point.u, point.lambda))).near(0.005 * kappa, known);
    const rhs = plate.derivative(point.u, point.lambda);
    for (const [k, [solver, run]] of solversOf(plate, table, point).entries()) {
      const { iterations } = await run(rhs);
      yield rows.printed(`iterations, ${solver}`, counts[k], iterations).near((strips ? 0.2 : 0.1) * counts[k]);
    }
    if (pending.length === 0) return;
  }
  throw new Error(`The branch does not reach the rows of ${name}.`);
}

/** The paper's own bifurcation points are steps on the imperfect branch. */
async function bifurcationRow(lines: number, published: number): Promise<Row> {
  const plate = vonKarmanPlate({ lines });
  let measured = NaN;
  for await (const point of followBranch(
    plate,
    { u: new Float64Array(plate.size), lambda: 38 },
    { step: 2, maxSteps: 1 },
  ))
    if (point.kind === "bifurcation") measured = point.lambda;
  const expected = (8 * lines * Math.sin(Math.PI / (4 * lines))) ** 2;
  const reason = "The paper gives the step at which κ₂ peaks; the eigenvalue is 16 sin²(πh/2)/h².";
  return new Rows("Section 4", `L = ${lines}`)
    .printed("first bifurcation", published, measured)
    .equals(expected, 1e-6, reason);
}

export const changChien2003: Study = {
  name: "chang-chien-2003",
  citation:
    "S.-L. Chang and C.-S. Chien, Domain decomposition algorithms for fourth-order nonlinear elliptic eigenvalue " +
    "problems, J. Comput. Phys. 191 (2003)",
  choices: [
    "The tables lie on the branch of an imperfect plate, which the paper does not say. We add a constant to the " +
      "equations times h⁴, and fitted it to the tables: 5·10⁻⁸, 8·10⁻⁹ and 5·10⁻⁹ for L = 23, 29 and 39 grid lines. " +
      "So λ and κ₂ match after a fit of one number for each mesh.",
    "The paper does not define the test that stops GMRES. In Tables 3 and 4 ours is absolute, 10⁻¹⁰ on the " +
      "preconditioned residual, because that gives the printed counts. In Tables 1 and 2 it is relative.",
    "The paper gives no step sizes, so we find each line's point by its max|w|. Its counts are means over several " +
      "right-hand sides, and ours are for ∂H/∂λ alone.",
  ],
  omitted: ["The number of each continuation step and of its Newton corrections, which depend on the step sizes."],
  async *rows(): AsyncGenerator<Row> {
    for (const table of TABLES) yield* tableRows(table);
    yield bifurcationRow(23, 39.3179);
    yield bifurcationRow(29, 39.3919);
    yield bifurcationRow(39, 39.343);
  },
};
