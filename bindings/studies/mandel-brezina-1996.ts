// Balancing under jumps of the coefficient. Equation and table numbers are the paper's.
import { assemble, sliceCells } from "../fem/index.js";
import type { BddOptions, NeumannOptions } from "../index.js";
import { atCentres, gridMesh, moved, withNodeGroups } from "./grids.js";
import { attempt, type Case, conditionOf, stepsBelow, withElements } from "./interface-runs.js";
import { type Figure, numbersOf, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

const CG: NeumannOptions = { name: "neumann", local: "identity" };
const NEUMANN: NeumannOptions = { name: "neumann", local: "pseudoinverse", weights: "schur" };
const PLANE_BDD: BddOptions = { name: "bdd", weights: "schur" };
const SOLID_BDD: BddOptions = { name: "bdd", weights: "coefficient", coarse: "kernel" };

/** −div(σ∇u) = 1, where σ is `stiff` and 1/`stiff` on the boxes in turn. The square is held on its left side alone. */
async function checkerboard(cells: number[], boxes: number[], stiff = 1): Promise<Case> {
  const grid = withNodeGroups(gridMesh(cells), { left: (x) => x === 0 });
  const mesh = moved(grid, (...point) => point.map((x, axis) => x / (cells[axis] ?? 1)));
  const fixed = [cells.length === 2 ? { group: "left", value: 1 } : { group: "boundary" }];
  const colour = (centre: number[]): number =>
    boxes.reduce((sum, count, axis) => sum + Math.floor(count * centre[axis]), 0) % 2;
  return withElements(await assemble(mesh, { physics: "poisson", load: 1, fixed }), {
    parts: sliceCells(mesh, boxes),
    scales: atCentres(mesh, (...centre) => (colour(centre) ? 1 / stiff : stiff)),
  });
}

/** By the rule (27). */
async function iterations(problem: Case, method: BddOptions | NeumannOptions, epsilon: number): Promise<number> {
  const krylov = { name: "cg", norm: "energyBound" } as const;
  return stepsBelow(await attempt(problem, { method: { ...method, krylov }, tolerance: epsilon / 100 }), epsilon);
}

const METHODS = Object.entries({ CG, "N-N": NEUMANN, BDD: PLANE_BDD });
const NO_EPSILON =
  "The paper does not give the ε of its stopping rule in 2D. Its counts are ceilings for ours at 10⁻¹⁰.";

/** The checks of a line's three condition numbers. */
type Checks = ((figure: Figure, published: number) => Row)[];

/**
 * A line of Tables 1 to 3 has the iterations and the condition of each method. With `capped`, the paper stopped plain
 * CG at its count.
 */
async function* planeRows(
  rows: Rows,
  problem: Case,
  line: number[],
  checks: Checks,
  { known, capped }: { known?: string; capped?: boolean } = {},
): AsyncGenerator<Row> {
  for (const [k, [name, method]] of METHODS.entries()) {
    const [steps, condition] = line.slice(2 * k);
    yield checks[k](rows.printed(`condition, ${name}`, condition, await conditionOf(problem, method)), condition);
    const unfinished = capped && method === CG;
    const quantity = `iterations, ${name}${unfinished ? ", printed as unfinished" : ""}`;
    const figure = rows.printed(quantity, steps, await iterations(problem, method, 1e-10));
    yield unfinished
      ? figure.atLeast(steps, "The paper stopped here before its rule was met.", known)
      : figure.atMost(steps, NO_EPSILON, known);
  }
}

const within =
  (fraction: number): Checks[number] =>
  (figure, published) =>
    figure.near(fraction * published);

async function* uniformSquare(): AsyncGenerator<Row> {
  const estimate =
    "The paper's figure is an estimate from its own load and steps. A separate dense computation of the " +
    "eigenvalues gives 46.87, 3932 and 12209, as we do.";
  const loosely: Checks[number] = (figure, published) => figure.between(published / 1.5, 1.5 * published, estimate);
  for (const [side, ...line] of [
    [2, 31, 63.426, 10, 45.592, 6, 1.231],
    [4, 65, 338.008, 38, 3190.71, 13, 2.004],
    [5, 82, 555.515, 58, 8691.2, 13, 2.046],
  ]) {
    const problem = await checkerboard([10 * side, 10 * side], [side, side]);
    yield* planeRows(new Rows("Table 1", `${side ** 2} subdomains`), problem, line, [
      within(1e-4),
      loosely,
      within(0.01),
    ]);
  }
}

async function* jumpsInSquare(): AsyncGenerator<Row> {
  const known =
    "A separate dense computation of the eigenvalues gives 503.8, 981.7 and 1571.66 for CG, and 3.5·10⁴, 1.4·10⁵ " +
    "and 3.8·10⁵ for N-N. The line for 16 subdomains fits no checkerboard: a condition number of its order " +
    "appeared only with stripes.";
  const open: Checks[number] = (figure) => figure.orDiffers(known);
  const lines: [side: number, line: number[], Checks][] = [
    [3, [61, 866.051, 10, 16.145, 4, 1.555], [open, open, within(0.005)]],
    [4, [130, 6.89e7, 49, 5.61e6, 11, 1.941], [open, open, open]],
    [5, [116, 1571.66, 25, 63.939, 7, 1.629], [within(1e-4), open, within(0.005)]],
  ];
  for (const [side, line, checks] of lines) {
    const problem = await checkerboard([10 * side, 10 * side], [side, side], 1e3);
    yield* planeRows(new Rows("Table 2", `${side ** 2} subdomains`), problem, line, checks, {
      known,
      capped: side === 4,
    });
  }
}

async function* growingJumps(): AsyncGenerator<Row> {
  const known =
    "The table looks mislabelled, and the paper's condition numbers are estimates from its few steps. At jumps of " +
    "10 and 100, a separate dense computation of the eigenvalues gives 210 and 381 for CG, and 274 and 3033 for " +
    "N-N.";
  const open: Checks[number] = (figure) => figure.orDiffers(known);
  for (const [cells, stiff, ...line] of [
    [40, 10, 30, 220, 10, 268, 7, 1.22],
    [40, 100, 30, 436, 9, 2574, 5, 1.04],
    [20, 1e4, 30, 506, 7, 10_280, 4, 1.00045],
  ]) {
    const problem = await checkerboard([40, 40], [2, 2], Math.sqrt(stiff));
    yield* planeRows(new Rows("Table 3", `a jump of ${stiff}`), problem, line, [open, open, within(0.02)], {
      known,
      capped: true,
    });
    const labelled = await conditionOf(await checkerboard([cells, cells], [2, 2], stiff), PLANE_BDD);
    yield new Rows("Table 3", `h = 1/${cells}, σ = ${stiff} and ${1 / stiff}`)
      .unprinted("condition, BDD", labelled)
      .atMost(line[5], "With the labels as printed, the table's figure is only a ceiling.");
  }
}

/** The table, the cells and the subdomains along each axis, σ₁, and then the unknowns, iterations and condition. */
const CUBES = numbersOf(`
  4  15 15 20  3 3 4    1   5376 25 3.5375
  4  20 25 30  4 5 6    1   9246 37 4.6354
  4  30 30 30  3 3 3    1  29791 22 4.8000
  5  25 25 25  5 5 5    1  17576 22 3.1154
  5  25 25 25  5 5 5  1e1  17576 19 2.4893
  5  25 25 25  5 5 5  1e2  17576 18 2.2071
  5  25 25 25  5 5 5  1e3  17576 16 2.0211
  5  25 25 25  5 5 5  1e4  17576 16 2.0023
  5  25 25 25  5 5 5  1e5  17576 16 2.0002
  5  25 25 25  5 5 5  1e6  17576 15 2.0000
  5  25 25 25  5 5 5  1e7  17576 15 2.0000
`);

async function* cubes(): AsyncGenerator<Row> {
  const limit =
    "Under large jumps, a separate dense computation with trilinear elements tends to 2.56, where the paper has " +
    "2.";
  for (const [table, ...line] of CUBES) {
    const [cells, boxes, [stiff, unknowns, steps, condition]] = [line.slice(0, 3), line.slice(3, 6), line.slice(6)];
    const problem = await checkerboard(cells, boxes, stiff);
    const rows = new Rows(`Table ${table}`, `${boxes.join(" × ")} subdomains, σ₁ = ${stiff}`);
    const size = rows.printed("unknowns", unknowns, problem.system.size);
    yield boxes.join() === "4,5,6"
      ? size.equals(
          21 * 26 * 31,
          0,
          "The grid has 21 × 26 × 31 nodes. The paper counts those on the subdomains' boundaries.",
        )
      : size.near(0);
    const taken = await iterations(problem, SOLID_BDD, 1e-18);
    yield rows
      .printed("iterations", steps, taken)
      .atMost(steps + 2, "The paper's elements and layout of subdomains are inferred, and its ε lies below rounding.");
    // The paper gives ε here, so the estimate can be made as its own was: from just those steps.
    const stopped = await attempt(problem, { method: SOLID_BDD, tolerance: 1e-20, maxIterations: taken || 1 });
    const measured = stopped.conditionEstimate ?? NaN;
    yield rows.printed("condition", condition, measured).near(0.05 * condition, stiff > 1 ? limit : undefined);
    if (stiff > 1) yield rows.unprinted("condition, recomputed", measured).atMost(2.7, limit);
  }
}

export const mandelBrezina1996: Study = {
  name: "mandel-brezina-1996",
  citation:
    "Jan Mandel and Marian Brezina, Balancing domain decomposition for problems with large jumps in coefficients, 1996",
  choices: [
    "The text speaks of linear elements. We take bilinear and trilinear ones, with which the condition numbers of " +
      "CG in Table 1 agree to five digits.",
    "The text gives the coarse space a constant on floating subdomains only. That fits the 3D tables; in 2D we " +
      "give every subdomain one, which fits those.",
    "Table 3 is run with σ₁ as the ratio of the two coefficients and with h = 1/40 throughout, which fits its BDD " +
      "column. Its labels give the square of that ratio, and h = 1/20 in the last line.",
    "In 2D we stop at ε = 10⁻¹⁰, and estimate condition numbers from a random load. In 3D the layouts of " +
      "subdomains are inferred from their number.",
  ],
  omitted: [],
  async *rows(): AsyncGenerator<Row> {
    yield* uniformSquare();
    yield* jumpsInSquare();
    yield* growingJumps();
    yield* cubes();
  },
};
