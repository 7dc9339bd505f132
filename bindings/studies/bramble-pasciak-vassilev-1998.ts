// Boundary means with one V-cycle on each subdomain, for seven-point problems in the unit cube.
import { type DifferenceGrid, differenceSystem } from "../fem/index.js";
import { solve, type SubstructuringOptions } from "../index.js";
import { noise } from "../linear/vectors.js";
import { Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

const METHODS = {
  exact: { name: "boundaryMean", form: "elimination" },
  "Algorithm 5.1": { name: "boundaryMean", subdomainSolver: "vCycle" },
  "Algorithm 6.1": { name: "boundaryMean", form: "elimination", subdomainSolver: "vCycle" },
} satisfies Record<string, SubstructuringOptions>;

const quantity = "condition number";

async function condition(
  grid: Omit<DifferenceGrid, "dimension">,
  name: keyof typeof METHODS = "Algorithm 5.1",
): Promise<number> {
  const system = differenceSystem({ ...grid, dimension: 3 });
  return (await solve(system, noise(system.size), { method: METHODS[name], tolerance: 1e-10 })).conditionEstimate!;
}

const SAMPLES = noise(64);

/** 10⁵ in two subdomains. The paper does not list the other constants, which lie from 0.1 to 21.1. */
function jumps(...point: number[]): number {
  const [i, j, k] = point.map((x) => Math.floor(4 * x));
  return i === j && j === k && (i === 1 || i === 2) ? 1e5 : 10.6 + 10.5 * SAMPLES[i + 4 * j + 16 * k];
}

/** For each 1/h: the Laplacian in 3³, 6³ and 4³ subdomains, and the jumps in 4³. */
const MAIN: Record<number, number[]> = {
  12: [21.46, 8.12, 13.87, 15.71],
  24: [55.7, 23.2, 39.79, 42.94],
  48: [131.19, 59.33, 95.38, 106.76],
};

/** For each 1/h, the three methods in 3³ subdomains. */
const COMPARISON: Record<number, number[]> = {
  6: [6.27, 6.73, 6.27],
  12: [15.23, 21.96, 15.4],
  24: [32.55, 57.01, 33.83],
  48: [66.12, 130.88, 70.76],
};

const CORNERS = "Small subdomains are sensitive to the weight of their corners, which the paper does not give.";
const UNLISTED = "The paper does not list its coefficients.";

async function* mainRows(cells: number): AsyncGenerator<Row> {
  for (const [k, published] of (MAIN[cells] ?? []).entries()) {
    const [parts, coefficient] = [[3, 6, 4, 4][k], k === 3 ? jumps : undefined];
    const name = `h = 1/${cells}, d = 1/${parts}${coefficient ? ", jumps of our choice" : ""}`;
    const measured = await condition({ cells, parts, coefficient });
    const figure = new Rows(k < 2 ? "Table 7.1" : "Table 7.2", name).printed(quantity, published, measured);
    if (coefficient) yield figure.between(0.7 * published, 1.3 * published, UNLISTED);
    else if (cells / parts < 4) yield figure.between(0.8 * published, 1.2 * published, CORNERS);
    else yield figure.near(0.06 * published);
  }
}

async function* comparisonRows(cells: number): AsyncGenerator<Row> {
  const rows = (name: string): Rows => new Rows("Table 7.3", `Laplacian, h = 1/${cells}, ${name}`);
  const ours: number[] = [];
  for (const [k, name] of (Object.keys(METHODS) as (keyof typeof METHODS)[]).entries()) {
    const published = COMPARISON[cells][k];
    ours[k] = await condition({ cells, parts: 3 }, name);
    const figure = rows(name).printed(quantity, published, ours[k]);
    yield cells === 6 ? figure.between(0.7 * published, 1.3 * published, CORNERS) : figure.near(0.06 * published);
  }
  const ratio = rows("Algorithm 6.1 over exact").unprinted(quantity, ours[2] / ours[0]);
  yield cells === 6
    ? ratio.equals(1, 1e-6, "On a single interior node, the cycle is exact.")
    : ratio.atMost(1.1, "The paper claims that the two have almost the same condition number.");
}

export const bramblePasciakVassilev1998: Study = {
  name: "bramble-pasciak-vassilev-1998",
  citation:
    "J. H. Bramble, J. E. Pasciak and A. T. Vassilev, Analysis of non-overlapping domain decomposition algorithms " +
    "with inexact solves, 1998",
  choices: [
    "Table 7.2 has 10⁵ in two subdomains, and in the others constants from 0.1 to 21.1 that it does not list. " +
      "Ours are pseudo-random in that range.",
    "Table 7.3 takes its coefficients from an earlier paper. We run the Laplacian, which comes close.",
  ],
  omitted: [],
  async *rows(): AsyncGenerator<Row> {
    for (const cells of [6, 12, 24, 48]) {
      yield* comparisonRows(cells);
      yield* mainRows(cells);
    }
  },
};
