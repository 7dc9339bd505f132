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
import type { Row, Study } from "./study.js";

/** λ, max|w|, κ₂, and GMRES iterations. */
type Line = [lambda: number, deflection: number, condition: number, counts: number[]];

interface Table {
  name: string;
  lines: number;
  /** The private lines of overlapping strips. Without them the counts are those of the two-strip solver. */
  strips?: number[][];
  rows: Line[];
}

/** With overlapping strips: no preconditioner, then multiplicative for each set of strips, then additive. */
const TABLES: Table[] = [
  {
    name: "Table 1",
    lines: 23,
    rows: [
      [38.4839, 0.03706, 3.0039e7, [92, 63, 82, 61, 77]],
      [39.3179, 0.18009, 9.9096e7, [92, 64, 83, 61, 80]],
      [39.5468, 0.34512, 6.4552e7, [92, 64, 82, 61, 80]],
      [127.9609, 8.2457, 4.6549e5, [92, 60, 78, 59, 78]],
    ],
  },
  {
    name: "Table 3",
    lines: 23,
    strips: [
      [10, 10],
      [5, 6, 6],
    ],
    rows: [
      [38.8164, 0.05557, 4.4593e7, [693, 21, 36, 42, 69]],
      [39.3179, 0.18009, 9.9096e7, [801, 23, 37, 44, 72]],
      [40.1693, 0.70338, 2.0044e7, [822, 23, 38, 45, 74]],
      [56.9003, 3.4553, 1.4025e6, [856, 23, 38, 46, 75]],
    ],
  },
  {
    name: "Table 4",
    lines: 29,
    strips: [
      [13, 13],
      [7, 8, 8],
      [5, 5, 5, 5],
    ],
    rows: [
      [39.0344, 0.03377, 1.6966e8, [1082, 25, 44, 57, 49, 86, 109]],
      [39.3919, 0.13648, 4.557e8, [1225, 27, 46, 62, 52, 90, 119]],
      [41.4333, 1.14396, 2.0879e7, [1292, 28, 47, 65, 55, 92, 128]],
    ],
  },
  {
    name: "Table 2",
    lines: 39,
    rows: [
      [38.8897, 0.05102, 4.0627e8, [156, 95, 44, 91, 41]],
      [39.343, 0.16802, 9.2219e8, [156, 97, 45, 94, 43]],
      [40.4772, 0.82702, 1.2282e8, [156, 94, 44, 93, 42]],
    ],
  },
];

/** The tables lie on the branch of an imperfect plate. The paper does not say so, and these sizes are fitted to it. */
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
  // The paper does not define its test. An absolute one, on the preconditioned residual, gives the counts of these tables.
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
  return [["none", run({ size: matrix.size, operator: matrix }, krylov, (2 * lines) ** -4)], ...schwarz];
}

async function* tableRows(table: Table, full: boolean): AsyncGenerator<Row> {
  const { lines, strips } = table;
  const plate = vonKarmanPlate({ lines, imperfection: IMPERFECTIONS[lines] });
  const rows = full ? [...table.rows] : table.rows.slice(1, lines === 23 ? 3 : 2);
  const marks = rows.map(
    ([, deflection]) =>
      (u: Float64Array) =>
        plate.deflection(u) - deflection,
  );
  const options = { marks, step: 0.5, maxStep: 30, scale: 0.1, bifurcations: false };
  for await (const point of followBranch(plate, { u: new Float64Array(plate.size), lambda: 37.5 }, options)) {
    if (point.kind !== "mark") continue;
    const [lambda, deflection, kappa, counts] = rows.shift()!;
    const row = (quantity: string, published: number, tolerance: number, measured: number): Row => ({
      table: table.name,
      case: `L = ${lines}, max|w| = ${deflection}`,
      quantity,
      published,
      tolerance,
      measured,
    });
    yield row("λ", lambda, deflection > 1.5 ? 0.01 : 5e-4, point.lambda);
    yield row("κ₂", kappa, 0.005 * kappa, await condition(plate.jacobian(point.u, point.lambda)));
    const rhs = plate.derivative(point.u, point.lambda);
    for (const [k, [name, run]] of solversOf(plate, table, point).entries())
      yield row(`iterations, ${name}`, counts[k], (strips ? 0.2 : 0.1) * counts[k], (await run(rhs)).iterations);
    if (rows.length === 0) return;
  }
  throw new Error(`The branch does not reach the rows of ${table.name}.`);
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
  const quantity = "first bifurcation";
  return {
    table: "Section 4",
    case: `L = ${lines}`,
    quantity,
    published,
    departure: { expected, reason },
    tolerance: 1e-6,
    measured,
  };
}

export const changChien2003: Study = {
  name: "chang-chien-2003",
  citation:
    "S.-L. Chang and C.-S. Chien, Domain decomposition algorithms for fourth-order nonlinear elliptic eigenvalue " +
    "problems, J. Comput. Phys. 191 (2003)",
  async *rows(full: boolean): AsyncGenerator<Row> {
    for (const table of TABLES) yield* tableRows(table, full);
    yield bifurcationRow(23, 39.3179);
    yield bifurcationRow(29, 39.3919);
    yield bifurcationRow(39, 39.343);
  },
};
