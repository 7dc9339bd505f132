// Multilevel BDDC for the lid-driven cavity. Table numbers are the paper's.
import { type FlowResult, solveFlow } from "../fem/index.js";
import { type BddcOptions, SolverError } from "../index.js";
import { cavity } from "./flow-models.js";
import type { Row, Study } from "./study.js";

interface Case {
  /** Subdomains along a side, and cells along a side of each. */
  side: number;
  width: number;
  reynolds: number;
  levels: 2 | 3;
  weights?: BddcOptions["weights"];
}

/** The table, the subdomains along a side, Re and the levels; then the Picard steps and mean iterations at H/h = 8. */
const TABLES: [number, number, number, 2 | 3, number, number][] = [
  [1, 2, 1, 2, 4, 8.9],
  [2, 2, 1, 3, 4, 10],
  [3, 2, 100, 2, 18, 13.8],
  [4, 2, 100, 3, 18, 14.7],
  [1, 3, 1, 2, 4, 11.3],
  [2, 3, 1, 3, 4, 12.5],
  [3, 3, 100, 2, 19, 15.1],
  [4, 3, 100, 3, 19, 16.4],
];

/** The mean iterations of Table 7, for 125 subdomains with H/h = 8 at Re = 100. */
const WEIGHTS = { counting: 17, stiffness: 15.1, unitLoad: 13.5, upwind: 14.3 } as const;

function describe({ side, width, reynolds, levels, weights }: Case): string {
  return `${side ** 3} subdomains, H/h = ${width}, Re = ${reynolds}, ${levels} levels${weights ? `, ${weights}` : ""}`;
}

/** The paper stops BiCGStab at ‖r‖ ≤ 10⁻⁶ ‖g‖ on the interface, which our solves pass on their way. */
async function measure({
  side,
  width,
  reynolds,
  levels,
  weights = "counting",
}: Case): Promise<{ steps: number; mean: number }> {
  const coarse = levels === 2 ? "direct" : ({ name: "bddc", weights, subdomains: side, coarse: "direct" } as const);
  // The paper gives the whole top wall its speed, which we take to include the rim.
  const { steps } = await solveFlow(await cavity(3, side * width, reynolds, true), {
    solver: {
      method: { name: "bddc", weights, krylov: { name: "bicgstab", halfSteps: true }, coarse },
      subdomains: side ** 3,
    },
    tolerance: 1e-15,
    absoluteTolerance: 1e-5,
    warmStart: false,
  }).catch((error: unknown) => {
    // The paper too stops after 100 steps, and reports their iterations.
    if (error instanceof SolverError && error.result && "steps" in error.result) return error.result as FlowResult;
    throw error;
  });
  const counts = steps.map(({ linear: { history } }) => history.findIndex((residual) => residual <= 1e-6 * history[0]));
  return {
    steps: steps.length,
    mean: counts.includes(-1) ? NaN : counts.reduce((sum, count) => sum + count) / 2 / counts.length,
  };
}

/** Subdomains smaller than the paper's should need no more iterations, so its figures are ceilings for them. */
async function* tableRows(
  [table, side, reynolds, levels, steps, mean]: (typeof TABLES)[number],
  width: number,
): AsyncIterable<Row> {
  const setting: Case = { side, width, reynolds, levels };
  const measured = await measure(setting);
  const row = { table: `Table ${table}`, case: describe(setting) };
  yield {
    ...row,
    quantity: "Picard steps",
    published: steps,
    tolerance: reynolds === 1 ? 1 : 3,
    measured: measured.steps,
  };
  // The paper does not say how it groups the subdomains for a third level.
  const tolerance = mean * (levels === 2 ? 0.25 : 0.5);
  yield {
    ...row,
    quantity: "mean iterations",
    published: mean,
    tolerance,
    atMost: width < 8 || levels > 2,
    measured: measured.mean,
  };
}

/** 125 subdomains of the paper's size would take about 17 GB and most of a day, so these have half its width. */
async function* weightRows(): AsyncIterable<Row> {
  const size = { side: 5, width: 4, levels: 2 } as const;
  for (const [weights, published] of Object.entries(WEIGHTS) as [keyof typeof WEIGHTS, number][]) {
    const setting = { ...size, reynolds: 100, weights };
    const { mean } = await measure(setting);
    yield {
      table: "Table 7",
      case: describe(setting),
      quantity: "mean iterations",
      published,
      tolerance: published / 4,
      atMost: true,
      measured: mean,
    };
  }
  const setting = { ...size, reynolds: 200 };
  const [upwind, counting] = [await measure({ ...setting, weights: "upwind" }), await measure(setting)];
  yield {
    table: "Table 8",
    case: describe(setting),
    quantity: "iterations, upwind / counting",
    published: 0.41,
    departure: { expected: 1, reason: "On a coarser mesh only the order of the two weights carries over." },
    tolerance: 0,
    atMost: true,
    measured: upwind.mean / counting.mean,
  };
}

export const hanekSistekBurda2020: Study = {
  name: "hanek-sistek-burda-2020",
  citation:
    "M. Hanek, J. Šístek and P. Burda, Multilevel BDDC for incompressible Navier-Stokes equations, SIAM J. Sci. Comput. 42, 2020",
  misses: "Table 1 at 27 subdomains with H/h = 8 takes 8 iterations, fewer than 11.3 ± 25%.",
  async *rows(full) {
    const small = [
      [0, 2],
      [1, 2],
      [4, 2],
      [5, 2],
      [0, 4],
      [1, 4],
      [2, 4],
    ];
    for (const [line, width] of small) yield* tableRows(TABLES[line], width);
    if (!full) return;
    for (const line of TABLES) yield* tableRows(line, 8);
    yield* weightRows();
  },
};
