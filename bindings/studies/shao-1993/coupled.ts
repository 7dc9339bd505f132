// Chapter 4: BiCG on the cut through the coupled model system.
import { type CoupledGrid, coupledSystem, type CutOptions } from "../../fem/index.js";
import { noise } from "../../linear/vectors.js";
import { resultOf, stepsBelow } from "../interface-runs.js";
import { type Figure, Rows } from "../rows.js";
import type { Row } from "../study.js";

const METHODS: Record<string, CutOptions["preconditioner"]> = {
  M_D: "dryja",
  M_DC: "coupledDryja",
  M_GM: "golubMayers",
  M_C1: "resonant",
  M_C2: "exact",
  P1: { basis: "nodes" },
  P2: { basis: "nodes", blocks: 2 },
  P3: { basis: "waves" },
  P4: { basis: "waves", blocks: 2 },
  none: "none",
};
const SIZES = [7, 15, 25];
const COUPLINGS = [5, 50, 100, 1000, 10000];

/** A dash in the tables below is printed as "> 80". */
const MOST_PRINTED = 80;

/** For each size, each method but M_C2 at each coupling. */
const CONSTANT = {
  alike: [
    "5 10 11 13 13|4 7 9 8 4|3 4 5 1 1|3 3 3 2 2||5 10 13 15 12|4 9 6 1 1|1 1 1 1 1|1 1 1 1 1|12 12 13 11 6",
    "5 12 12 30 25|5 8 9 20 6|3 4 5 14 1|3 3 3 3 2||6 10 11 18 4|6 24 8 18 1|1 1 1 1 1|1 1 1 1 1|18 21 21 27 8",
    "6 12 13 28 39|5 8 9 17 8|3 5 5 12 2|5 3 3 3 2||7 10 11 28 54|7 34 12 19 2|1 1 1 1 1|1 1 1 1 1|22 26 28 29 12",
  ],
  opposite: [
    "10 10 10 14 14|10 12 12 6 4|7 7 8 6 4|6 4 4 2 2||4 8 11 13 12|11 - - 1 1|5 8 11 11 8|1 1 1 1 1|13 14 14 10 6",
    "12 12 12 18 24|12 14 9 11 4|6 7 5 8 4|6 4 3 2 2||6 8 11 19 3|- - - 23 1|3 6 8 20 3|1 1 1 1 1|21 21 22 18 8",
    "12 14 14 22 22|12 14 14 14 14|6 6 6 8 8|6 4 4 2 2||8 10 11 19 50|- - - - 1|4 8 9 21 37|1 1 1 1 1|25 26 27 20 12",
  ],
};

const peak = (x: number, y: number): number => Math.exp(20 * (x - 0.5) * y);

/** Each method at each size. */
const VARIABLE: [name: string, a: CoupledGrid["a"], b: CoupledGrid["b"], opposite: boolean, counts: string][] = [
  [
    "ā = 100x², b̄ = 100(1 − x)²",
    (x) => 100 * x ** 2,
    (x) => 100 * (1 - x) ** 2,
    false,
    "9 9 8|9 9 8|7 7 7|8 8 8|7 7 7|8 8 9|- - -|8 7 8|- - -|14 23 26",
  ],
  [
    "ā = 100x², b̄ = −100(1 − x)²",
    (x) => 100 * x ** 2,
    (x) => -100 * (1 - x) ** 2,
    true,
    "12 14 14|12 14 14|8 8 8|8 8 8|8 8 8|7 9 12|- - -|8 7 7|- - -|14 21 27",
  ],
  ["ā = b̄ = exp(20(x − ½)y)", peak, peak, false, "5 7 6|5 7 6|5 6 6|5 6 6|5 6 5|5 7 6|4 9 7|4 7 5|4 7 5|12 19 22"],
  [
    "ā = −b̄ = exp(20(x − ½)y)",
    peak,
    (x, y) => -peak(x, y),
    true,
    "12 12 14|12 12 14|8 8 8|8 8 8|6 6 6|6 6 7|- - -|5 5 5|- - -|14 21 25",
  ],
  [
    "ā = exp(20(x − ½)y), b̄ = −100(½ − x)²",
    peak,
    (x) => -100 * (0.5 - x) ** 2,
    true,
    "12 12 12|12 12 12|6 8 6|8 8 8|6 6 6|6 6 8|- - -|6 6 5|- - -|14 21 27",
  ],
];

const ABOVE_80 =
  "The thesis reports no convergence in 80 iterations. A separate computation of these probed blocks converges " +
  "as ours does, mostly in 3 to 10.";
const COMPLEX =
  "Under opposite signs the thesis's counts are mostly even, and often twice ours. It does not say how it " +
  "treats its complex symbols.";
const ERRATIC =
  "BiCG is erratic here: its count moves with the random solution and with rounding. At the strongest coupling " +
  "on the finest mesh, P1 and P3 are nearly singular. Under opposite signs they are so to rounding, and our " +
  "count is then that without a preconditioner.";

/** `coupling` is that of a table for constant ones. */
function check(figure: Figure, published: number, method: string, opposite: boolean, coupling?: number): Row {
  const [constant, strong] = [coupling !== undefined, (coupling ?? 0) > 100];
  // These probes are exact.
  if (constant && (method === "P4" || (method === "P3" && !opposite))) return figure.near(0);
  if (!opposite || method === "none")
    return figure.near(Math.max(3, published / 4), method === "P1" && strong ? ERRATIC : undefined);
  if (method.startsWith("M")) return strong ? figure.orDiffers(COMPLEX) : figure.atMost(published + 2, COMPLEX);
  return constant && !strong && method !== "P2" ? figure.near(2) : figure.orDiffers(ERRATIC);
}

async function* caseRows(
  name: string,
  grid: CoupledGrid,
  counts: string[],
  opposite: boolean,
  coupling?: number,
): AsyncGenerator<Row> {
  const system = coupledSystem(grid);
  const rhs = system.matrix.multiply(noise(system.matrix.size));
  for (const [k, [method, preconditioner]] of Object.entries(METHODS).entries()) {
    // The tables for constant couplings have no column for M_C2.
    if (coupling !== undefined && method === "M_C2") continue;
    const measured = stepsBelow(await system.solve(rhs, { preconditioner, tolerance: 1e-5 }).catch(resultOf), 1e-5);
    const table = (coupling ? 1 + Number(opposite) : 3) + (method.startsWith("M") ? 0 : 3);
    const rows = new Rows(`Table 4.${table}`, `${name}, n = ${grid.nodes}`);
    const published = Number(counts[k]);
    yield counts[k] === "-"
      ? rows
          .printed(`iterations, ${method}, printed as > ${MOST_PRINTED}`, MOST_PRINTED, measured)
          .atLeast(MOST_PRINTED + 1, "The thesis prints no count, only this floor.", ABOVE_80)
      : check(rows.printed(`iterations, ${method}`, published, measured), published, method, opposite, coupling);
  }
}

export async function* coupledRows(): AsyncGenerator<Row> {
  const column = (line: string, k: number): string[] => line.split("|").map((cell) => cell.split(" ")[k]);
  for (const [s, nodes] of SIZES.entries()) {
    for (const [k, a] of COUPLINGS.entries()) {
      yield* caseRows(`ā = b̄ = ${a}`, { nodes, a, b: a }, column(CONSTANT.alike[s], k), false, a);
      yield* caseRows(`ā = −b̄ = ${a}`, { nodes, a, b: -a }, column(CONSTANT.opposite[s], k), true, a);
    }
    for (const [name, a, b, opposite, counts] of VARIABLE)
      yield* caseRows(name, { nodes, a, b }, column(counts, s), opposite);
  }
}
