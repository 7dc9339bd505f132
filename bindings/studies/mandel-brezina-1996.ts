// Balancing under jumps of the coefficient. Equation and table numbers are the paper's.
import { assemble, sliceCells } from "../fem/index.js";
import type { BddOptions, NeumannOptions } from "../index.js";
import { atCentres, gridMesh, moved, withNodeGroups } from "./grids.js";
import { attempt, type Case, conditionOf, Rows, stepsBelow, withElements } from "./interface-runs.js";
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

async function* uniformSquare(): AsyncGenerator<Row> {
  for (const [side, ...figures] of [
    [2, 31, 63.426, 10, 45.592, 6, 1.231],
    [4, 65, 338.008, 38, 3190.71, 13, 2.004],
    [5, 82, 555.515, 58, 8691.2, 13, 2.046],
  ]) {
    const problem = await checkerboard([10 * side, 10 * side], [side, side]);
    const rows = new Rows("Table 1", `${side ** 2} subdomains`);
    yield rows.near("condition, CG", figures[1], 1e-4 * figures[1], await conditionOf(problem, CG));
    const ratio = (await conditionOf(problem, NEUMANN)) / figures[3];
    yield rows.atMost(`condition, N-N, as a factor away from ${figures[3]}`, 1, 0.5, Math.max(ratio, 1 / ratio));
    yield rows.near("condition, BDD", figures[5], 0.01 * figures[5], await conditionOf(problem, PLANE_BDD));
    for (const [k, method] of [CG, NEUMANN, PLANE_BDD].entries())
      yield rows.atMost(
        `iterations, ${["CG", "N-N", "BDD"][k]}`,
        figures[2 * k],
        0,
        await iterations(problem, method, 1e-10),
      );
  }
}

async function* jumpsInSquare(): AsyncGenerator<Row> {
  for (const [side, published] of [
    [3, 1.555],
    [4, 1.941],
    [5, 1.629],
  ]) {
    const problem = await checkerboard([10 * side, 10 * side], [side, side], 1e3);
    const rows = new Rows("Table 2", `${side ** 2} subdomains`);
    const measured = await conditionOf(problem, PLANE_BDD);
    // The row for 16 subdomains fits no checkerboard, and is only an upper bound for one.
    yield side === 4
      ? rows.atMost("condition, BDD", published, 0, measured)
      : rows.near("condition, BDD", published, 0.005 * published, measured);
    if (side === 5) yield rows.near("condition, CG", 1571.66, 0.157, await conditionOf(problem, CG));
  }
  for (const [cells, stiff, published] of [
    [40, 10, 1.22],
    [40, 100, 1.04],
    [20, 1e4, 1.00045],
  ]) {
    const printed = await conditionOf(await checkerboard([cells, cells], [2, 2], stiff), PLANE_BDD);
    yield new Rows("Table 3", `σ = ${stiff} and ${1 / stiff}`).atMost("condition, BDD", published, 0, printed);
    const asRatio = await conditionOf(await checkerboard([40, 40], [2, 2], Math.sqrt(stiff)), PLANE_BDD);
    yield new Rows("Table 3", `a jump of ${stiff}`).near("condition, BDD", published, 0.02 * published, asRatio);
  }
}

const CUBES: [table: string, cells: number[], boxes: number[], stiff: number, steps: number, condition: number][] = [
  ["Table 4", [15, 15, 20], [3, 3, 4], 1, 25, 3.5375],
  ["Table 4", [20, 25, 30], [4, 5, 6], 1, 37, 4.6354],
  ["Table 4", [30, 30, 30], [3, 3, 3], 1, 22, 4.8],
  ...[
    [22, 3.1154],
    [19, 2.4893],
    [18, 2.2071],
    [16, 2.0211],
    [16, 2.0023],
    [16, 2.0002],
    [15, 2],
    [15, 2],
  ].map(([steps, condition], power): (typeof CUBES)[number] => [
    "Table 5",
    [25, 25, 25],
    [5, 5, 5],
    10 ** power,
    steps,
    condition,
  ]),
];

async function* cubes(): AsyncGenerator<Row> {
  for (const [table, cells, boxes, stiff, steps, condition] of CUBES) {
    const problem = await checkerboard(cells, boxes, stiff);
    const rows = new Rows(table, `${boxes.join(" × ")} subdomains, σ₁ = ${stiff}`);
    const taken = await iterations(problem, SOLID_BDD, 1e-18);
    yield rows.atMost("iterations", steps, 2, taken);
    // The paper gives ε here, so the estimate can be made as its own was: from just those steps.
    const stopped = await attempt(problem, { method: SOLID_BDD, tolerance: 1e-20, maxIterations: taken || 1 });
    const measured = stopped.conditionEstimate ?? NaN;
    const reason = "An independent dense computation tends to 2.56 under large jumps, where the paper has 2.";
    yield stiff === 1
      ? rows.near("condition", condition, 0.05 * condition, measured)
      : { ...rows.atMost("condition", condition, 0, measured), departure: { expected: 2.7, reason } };
  }
}

export const mandelBrezina1996: Study = {
  name: "mandel-brezina-1996",
  citation:
    "Jan Mandel and Marian Brezina, Balancing domain decomposition for problems with large jumps in coefficients, 1996",
  async *rows(): AsyncGenerator<Row> {
    yield* uniformSquare();
    yield* jumpsInSquare();
    yield* cubes();
  },
};
