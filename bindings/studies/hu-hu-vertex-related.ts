import { type Cut, maxwellBddc, patchMethod } from "../fem/index.js";
import { type BddcOptions, type ElementSystem, solve, type SolveResult, type VertexPatchOptions } from "../index.js";
import { noise } from "../linear/vectors.js";
import { withMethod } from "./convergence.js";
import { stepsBelow } from "./interface-runs.js";
import { ritzValues } from "./ritz-values.js";
import { type Figure, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";
import { buildCube, type Cube, type CubeModel } from "./tetrahedral-cubes.js";

export type Contender = "B" | "coarsened B" | "BDDC";

interface Setup {
  system: ElementSystem;
  method: BddcOptions | VertexPatchOptions;
}

/** n³ subdomains of m³ cells, which are boxes unless they are `irregular`. */
interface Run extends Omit<Cube, "cells"> {
  table: string;
  method: Contender;
  m: number;
  n: number;
  irregular?: boolean;
  published: number;
}

/** Iterations for m = 4, 8, 12, 16, each for n = 4, 6, 8, 10. */
const UNIFORM = [
  ["Table 1", "elasticity", false, [18, 19, 19, 18, 20, 20, 20, 19, 22, 21, 21, 20, 23, 23, 22, 21]],
  ["Table 3", "maxwell", false, [16, 16, 15, 15, 18, 17, 17, 16, 19, 19, 18, 18, 20, 20, 19, 19]],
  ["Table 5", "elasticity", true, [24, 23, 24, 23, 28, 29, 27, 29, 30, 32, 33, 32, 32, 33, 33, 34]],
  ["Table 5", "maxwell", true, [21, 21, 21, 22, 23, 24, 22, 24, 25, 25, 25, 25, 27, 26, 27, 26]],
] as const;

/** For (m, n) = (4, 4), (4, 8), (8, 4), (12, 4): one cube at 1e-5 and 1e5, then two. */
const JUMPS = [
  ["Table 2", "elasticity", [16, 25, 16, 25, 18, 22, 19, 22, 17, 27, 17, 27, 19, 28, 18, 28]],
  ["Table 4", "maxwell", [14, 19, 13, 18, 15, 18, 16, 19, 15, 21, 15, 21, 16, 23, 16, 22]],
] as const;
const JUMP_SIZES = [
  [4, 4],
  [4, 8],
  [8, 4],
  [12, 4],
];

/** BDDC, B and coarsened B on boxes, then BDDC and B on irregular parts: each for m = n = 4 and 8. */
const COMPARISONS: [Omit<Cube, "cells">, number[]][] = [
  [{ physics: "elasticity", jump: { cubes: 2, value: 1e5 } }, [7, 11, 25, 23, 25, 25]],
  [{ physics: "elasticity" }, [7, 10, 18, 20, 19, 21]],
  [{ physics: "elasticity", jump: { cubes: 2, value: 1e-5 } }, [7, 11, 16, 21, 16, 23]],
  [{ physics: "maxwell", alpha: 1e3 }, [9, 12, 17, 19, 19, 21, 13, 18, 23, 25]],
  [{ physics: "maxwell", alpha: 1e2 }, [9, 12, 17, 18, 19, 21, 13, 18, 23, 24]],
  [{ physics: "maxwell" }, [9, 12, 16, 17, 18, 19, 13, 18, 21, 22]],
  [{ physics: "maxwell", alpha: 1e-4 }, [9, 12, 11, 11, 18, 17, 11, 15, 13, 13]],
  [{ physics: "maxwell", alpha: 1e-6 }, [13, 19, 11, 9, 20, 22, 12, 21, 14, 12]],
];
const COLUMNS: Contender[] = ["BDDC", "B", "coarsened B", "BDDC", "B"];

/** The most cells along a side: by default, in full, and in full for the comparisons with unit coefficients. */
const [QUICK, FULL, LARGEST] = [16, 48, 64];

function runs(full: boolean): Run[] {
  const uniform = UNIFORM.flatMap(([table, physics, irregular, counts]) =>
    counts.map((published, k): Run => ({
      table,
      physics,
      irregular,
      method: "B",
      m: 4 + 4 * (k >> 2),
      n: 4 + 2 * (k % 4),
      published,
    })),
  );
  const jumps = JUMPS.flatMap(([table, physics, counts]) =>
    counts.map((published, k): Run => {
      const [[m, n], jump] = [JUMP_SIZES[k >> 2], { cubes: 1 + ((k >> 1) % 2), value: k % 2 ? 1e5 : 1e-5 }];
      return { table, physics, jump, method: "B", m, n, published };
    }),
  );
  const comparisons = COMPARISONS.flatMap(([cube, counts]) =>
    counts.map((published, k): Run => {
      const [irregular, m] = [k >= 6, k % 2 ? 8 : 4];
      const table = irregular ? "Table 9" : cube.physics === "maxwell" ? "Table 8" : "Table 7";
      return { ...cube, table, irregular, method: COLUMNS[k >> 1], m, n: m, published };
    }),
  );
  const large = comparisons.filter(
    ({ m, jump, alpha, irregular }) => full && m * m === LARGEST && !jump && !alpha && !irregular,
  );
  const rest = [...uniform, ...jumps, ...comparisons].filter(({ m, n }) => m * n <= (full ? FULL : QUICK));
  return [...rest, ...large].sort((a, b) => a.m * a.n - b.m * b.n);
}

/** The paper's baseline for elasticity keeps corners and the means on edges. */
function elasticBddc({ system }: CubeModel, { boxes }: Cut): Setup {
  const { size, elements, coordinates } = system;
  const { unknowns } = elements;
  // The first and last corners of a tetrahedron are opposite corners of its cell.
  const layer = (e: number, axis: number): number =>
    Math.floor((boxes! * (coordinates![unknowns[12 * e + axis]] + coordinates![unknowns[12 * e + 9 + axis]])) / 2);
  const parts = new Int32Array(unknowns.length / 12).map(
    (_, e) => layer(e, 0) + boxes! * (layer(e, 1) + boxes! * layer(e, 2)),
  );
  const nearNullSpace = [0, 1, 2].map((c) => new Float64Array(size).map((_, i) => Number(i % 3 === c)));
  return {
    system: { ...system, elements: { ...elements, parts }, nearNullSpace },
    method: { name: "bddc", constraints: ["corners", "edges"], adaptive: false, coarse: "direct" },
  };
}

/** Conjugate gradients to 1e-6, in the norm that matches the paper's tables for that physics. Workers need a built `solver`. */
export async function solveCube(
  model: CubeModel,
  contender: Contender,
  cut: Cut,
  solver = solve,
): Promise<SolveResult> {
  const krylov = { name: "cg", norm: model.edges ? "preconditioned" : "residual" } as const;
  const run = ({ system, method }: Setup, rhs = model.rhs): Promise<SolveResult> =>
    solver(system, rhs, { method: { ...method, krylov }, tolerance: 1e-6 });
  if (contender !== "BDDC")
    return run({ system: model.system, method: await patchMethod(model, { ...cut, coarsened: contender !== "B" }) });
  if (!model.edges) return run(elasticBddc(model, cut));
  const changed = await maxwellBddc(model, cut);
  const result = await run(changed, changed.load(model.rhs));
  return { ...result, x: changed.restore(result.x) };
}

function check(figure: Figure, { method, irregular, physics, jump, published }: Run): Row {
  if (irregular)
    return figure.atMost(
      1.3 * published,
      "The paper gives neither its partitions nor its rule for thinning out vertices.",
    );
  if (method === "coarsened B")
    return figure.atMost(published + 4, "The paper does not give the grading of its coarsened patches.");
  if (method === "BDDC") return figure.near(3);
  if (physics === "maxwell" || !jump) return figure.near(2);
  return figure.near(
    3,
    "From 32 cells a side on, elasticity with jumps takes 4 to 7 iterations more than print. A separate " +
      "computation of three such cases, with the same mesh and patches, takes our counts. The preconditioned norm " +
      "would fit those three, but takes 6 too few with the stiff cube on 16 cells.",
  );
}

async function* countRows(chosen: Run[]): AsyncGenerator<Row> {
  for (const run of chosen) {
    const { table, physics, method, m, n, jump, alpha, irregular, published } = run;
    const model = await buildCube({ physics, cells: m * n, jump, alpha });
    // BDDC starts from the residual on the interface, which can be less than the load, so it has to run further.
    const solver: typeof solve = (system, rhs, options) =>
      solve(system, rhs, { ...options, ...(method === "BDDC" && { tolerance: 1e-8 }) });
    const result = await solveCube(model, method, irregular ? { subdomains: n ** 3 } : { boxes: n }, solver);
    const details = [jump && `${jump.value} in D${jump.cubes}`, alpha && `α = ${alpha}`, irregular && "irregular"];
    const rows = new Rows(table, [physics, `m = ${m}`, `n = ${n}`, ...details].filter(Boolean).join(", "));
    yield check(rows.printed(`iterations, ${method}`, published, stepsBelow(result, 1e-6)), run);
  }
}

const BOXES = 4;

/** The eigenvalues of B⁻¹A for elasticity, ascending. Those at both ends are accurate. */
async function elasticSpectrum(m: number, jump?: Cube["jump"]): Promise<Float64Array> {
  const model = await buildCube({ physics: "elasticity", cells: m * BOXES, jump });
  return withMethod(model.system, await patchMethod(model, { boxes: BOXES }), ritzValues);
}

/** §4.1: λ_max/λ_{m₀+1}, which leaves out six eigenvalues for each region of one material that floats. */
async function* reducedConditions(m: number, [smallest, largest]: number[]): AsyncGenerator<Row> {
  const rows = (details: string): Rows => new Rows("Theorem 4.2", `elasticity, m = ${m}, n = ${BOXES}${details}`);
  const uniform = await elasticSpectrum(m);
  const model = await buildCube({ physics: "elasticity", cells: m * BOXES });
  const estimates = async (rhs: Float64Array, tolerance: number): Promise<NonNullable<SolveResult["eigenvalues"]>> => {
    const solver: typeof solve = (system, load, options) => solve(system, load, { ...options, tolerance });
    return (await solveCube({ ...model, rhs }, "B", { boxes: BOXES }, solver)).eigenvalues!;
  };
  const [symmetric, random] = [await estimates(model.rhs, 1e-6), await estimates(noise(model.rhs.length), 1e-12)];
  const separate = "From a separate computation with the same mesh and patches, to two digits.";
  yield rows("")
    .unprinted("smallest eigenvalue that the paper's load finds", symmetric.smallest)
    .equals(smallest, 0.05 * smallest, separate);
  yield rows("")
    .unprinted("smallest eigenvalue", uniform[0])
    .equals(
      random.smallest,
      0.02 * random.smallest,
      "The estimate of our conjugate gradients on a random load, which checks the block Lanczos process of these " +
        "rows. The paper's load is symmetric, and hides this eigenvalue.",
    );
  yield rows("")
    .unprinted("largest eigenvalue", uniform.at(-1)!)
    .equals(largest, 0.05 * largest, separate);
  const ceiling = (Math.log(BOXES) * uniform.at(-1)!) / uniform[0];
  for (const cubes of [1, 2]) {
    const values = await elasticSpectrum(m, { cubes, value: 1e5 });
    yield rows(`, 100000 in D${cubes}`)
      .unprinted(`reduced condition number, m₀ = ${6 * cubes}`, values.at(-1)! / values[6 * cubes])
      .atMost(
        ceiling,
        "The theorem's bound with jumps is log(1/d) times that without. We apply the factor to our own figure.",
      );
  }
}

export const huHuVertexRelated: Study = {
  name: "hu-hu-vertex-related",
  citation:
    "Qiya Hu and Shaoliang Hu, A substructuring preconditioner with vertex-related interface solvers for " +
    "elliptic-type equations in three dimensions, preprint",
  choices: [
    "The paper does not name the norm of its residual. We take the Euclidean norm for elasticity and the " +
      "preconditioned one for Maxwell's equation, because each fits that physics' tables.",
    "Each cell is cut into six tetrahedra, on the fine and the coarse mesh alike. Irregular subdomains come from " +
      "our own partitioner, and coarsened patches from a graded subspace where the paper has Gmsh.",
  ],
  omitted: [
    "Cases of more than 16 cells a side. With --full the limit is 48, and 64 for unit coefficients in Tables 7 " +
      "and 8.",
    "Table 6, whose cylinder is not described.",
  ],
  async *rows(full: boolean): AsyncGenerator<Row> {
    yield* countRows(runs(full));
    yield* reducedConditions(4, [0.59, 4.2]);
    if (full) yield* reducedConditions(8, [0.4, 4]);
  },
};
